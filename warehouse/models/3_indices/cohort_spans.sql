-- The sustained spans that each cohort went through, for the figures about single customers.
-- Grain: one row per row_id, cohort, in_all, in_forced, in_planned, in_excluding_major_events.
-- Rule: Here a row that states a count merges like any other, since each of its customers was off only once.
-- Inputs: basis_rows, hits, lone_hits, overlapping_hits, settings, with_bases, with_span.
-- Not stored: it is large, and cheap to work out again.
-- Empty without: hits.
with selected_hits as (
    select * from overlapping_hits join basis_rows using (row_id) where customers > 0
),

every_span as (
    select
        row_id, cohort, feeder_id, phase, district_id, customers, local_day, kind,
        epoch_us(ended_at) - epoch_us(started_at) as microseconds
    from lone_hits
    where customers > 0
    union all by name
    select
        selection, span as row_id, cohort,
        max(feeder_id) filter (row_id = span) as feeder_id,
        max(phase) filter (row_id = span) as phase,
        max(district_id) filter (row_id = span) as district_id,
        max(customers) as customers,
        min(local_day) as local_day,
        epoch_us(max(ended_at)) - epoch_us(min(started_at)) as microseconds
    from with_span('selected_hits')
    group by selection, cohort, span
)

select flagged.* exclude (kind), date_trunc('month', local_day)::date as month
from with_bases('every_span') as flagged
cross join settings
where microseconds / 60e6 > sustained_minutes
