-- The rows of each feeder, for the indicators FES and DES.
-- Grain: one row per rule, feeder_id, row_id, left_out.
-- Rule: A feeder is off while any part of it is, so all its rows merge.
-- Inputs: area_limits, area_lines, packs, with_span.
-- Empty without: area_limits where indicator in ('fes', 'des').
with parts as (
    select
        rule as selection, feeder_id as cohort, row_id,
        min(period_start) as period_start, min(started_at) as started_at, max(ended_at) as ended_at
    from area_lines
    where left_out is null and (rule, feeder_id) in (select (rule, subject_id) from area_limits
        where indicator in ('fes', 'des'))
        and (customers is distinct from 0 or kva > 0 or load_points > 0)
    group by rule, feeder_id, row_id
),

merged as (
    select
        selection as rule, cohort as feeder_id, row_id, span,
        min(period_start) over whole as period_start,
        minutes_between(min(started_at) over whole, max(ended_at) over whole) as minutes
    from with_span('parts')
    window whole as (partition by selection, cohort, span)
)

select
    merged.*,
    long_enough(minutes, minimum_minutes, minimum_inclusive) as counted,
    counted and row_id = span as contributes
from merged
join packs using (rule)
union all by name
select distinct rule, feeder_id, row_id, period_start, left_out, counted, contributes
from area_lines
where left_out is not null
