-- The rows that overlap another, merged as each pack counts them for its indices.
-- Grain: one row per rule, row_id, cohort.
-- Rule: Planned work that a pack keeps apart merges only with itself, and each of its minutes takes the largest weight
-- that covers it. Each row has the figures of its whole span. A span runs on from one block of a pack into the next,
-- and belongs to the first. A block that looks back on earlier periods merges its rows once more, for those periods.
-- Inputs: overlapping_hits, pack_periods, pack_rows, parts_left_out, spans_of_hits, weighted_spans, with_span.
-- Empty without: overlapping_hits.
with passes as (
    select distinct rule, regulation, if(in_force, -1, rule) as looked_back_by from pack_periods
),

chosen_hits as materialized (
    select
        {'regulation': regulation, 'looked_back_by': looked_back_by, 'is_apart': is_apart} as selection,
        rule, period_start, in_force, hours_weight, hits.*
    from pack_rows
    join overlapping_hits as hits using (row_id)
    join passes using (rule)
    anti join parts_left_out using (rule, row_id, cohort)
    where left_out_of_indices is null and not stated and (in_force or looked_back_by = rule)
),

apart_hits as (
    select * from chosen_hits where selection.is_apart
),

apart_spans as materialized (
    select * from with_span('apart_hits')
)

select
    began.rule, selection.is_apart, line.row_id, cohort, span, began.period_start, merged.local_day, merged.started_at,
    merged.ended_at, merged.feeder_id, merged.district_id, began.event_key, merged.customers, merged.kva,
    merged.load_points, minutes, customer_minutes, kva_minutes,
    merged.customers * weighted_minutes as planned_customer_minutes
from (select * rename (row_id as span), unnest(row_ids) as row_id from spans_of_hits('chosen_hits')) as merged
join (select selection, row_id, cohort, in_force from chosen_hits) as line using (selection, row_id, cohort)
join (select selection, row_id as span, cohort, rule, period_start, event_key from chosen_hits) as began
    using (selection, span, cohort)
left join weighted_spans('apart_spans') using (selection, span, cohort)
where selection.looked_back_by = -1 or not line.in_force
