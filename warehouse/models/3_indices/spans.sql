-- What every index sums: one stretch without supply for one group of customers.
-- Grain: one row per row_id, cohort, in_all, in_forced, in_planned, in_excluding_major_events.
-- Rule: A span that is the same under several bases is here once, with a flag for each. It belongs wholly to the day on
-- which it starts.
-- Inputs: feeder_terms, lone_spans, merged_spans, momentary_events, with_bases.
-- Not stored: it is large, and cheap to work out again.
with lone as not materialized (
    select *, null::varchar as selection from lone_spans
),

every_span as (
    select * from with_bases('lone')
    union all by name
    select * from merged_spans
)

select
    every_span.*, substation, date_trunc('month', local_day)::date as month,
    case when not sustained then coalesce(momentary.customers, every_span.customers) end as momentary_events
from every_span
left join momentary_events as momentary
    on momentary.row_id = every_span.row_id and momentary.cohort is not distinct from every_span.cohort
left join feeder_terms on feeder_terms.feeder_id = every_span.feeder_id and local_day between term_from and term_to
