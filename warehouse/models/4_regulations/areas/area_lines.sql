-- Each row against each group that it put off, under each pack that judges areas.
-- Grain: one row per rule, row_id, cohort.
-- Rule: These are the lines of the pack's indices, and the rows that it leaves out of them.
-- Inputs: current_outages, hits, pack_lines, pack_rows, packs, parts_left_out, stated_spans.
-- Empty without: packs where judges_areas.
with judging as (
    select rule from packs where judges_areas
),

left_out as (
    select rule, period_start, row_id, coalesce(left_out_of_indices, 'planned') as left_out
    from pack_rows
    semi join judging using (rule)
    where left_out_of_indices is not null or is_apart
),

places as not materialized (
    select row_id, cohort, feeder_id, district_id from hits
    union all
    select row_id, null, feeder_id, district_id from stated_spans where not reaches_someone
    union all
    select row_id, null, feeder_id, district_id from current_outages where ended_at is null
)

select * exclude (is_apart, planned_customer_minutes) from pack_lines semi join judging using (rule) where not is_apart
union all by name
select *, false as counted, false as contributes from places join left_out using (row_id)
union all by name
select rule, period_start, row_id, cohort, feeder_id, district_id, left_out, false as counted, false as contributes
from hits
join parts_left_out using (row_id, cohort)
semi join judging using (rule)
anti join left_out using (rule, row_id)
