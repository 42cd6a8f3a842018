-- Each row that a pack counts for its indices, against each group that it put off.
-- Grain: one row per rule, row_id, cohort.
-- Rule: A span counts if it is long enough. It contributes once, on the line of the row that began it.
-- Inputs: lone_spans, pack_merges, pack_rows, packs, parts_left_out.
-- Not stored: it is large, and cheap to work out again.
with lines as (
    select
        rule, is_apart, row_id, cohort, row_id as span, period_start, local_day, started_at, ended_at, feeder_id,
        district_id, event_key, customers, kva, load_points, minutes, customer_minutes, kva_minutes,
        if(is_apart, customer_minutes * hours_weight, null) as planned_customer_minutes
    from lone_spans
    join (select rule, row_id, period_start, is_apart, hours_weight from pack_rows where left_out_of_indices is null)
        using (row_id)
    anti join parts_left_out using (rule, row_id, cohort)
    union all by name
    select * from pack_merges
)

select
    lines.*,
    long_enough(minutes, minimum_minutes, minimum_inclusive) as counted,
    counted and row_id = span as contributes
from lines
join (select rule, minimum_minutes, minimum_inclusive from packs) using (rule)
