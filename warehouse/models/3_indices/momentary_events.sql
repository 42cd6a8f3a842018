-- For MAIFI_E: the customers for whom each momentary span begins an event.
-- Grain: one row per row_id, cohort.
-- Rule: Momentary spans on the same customers, within five minutes of the first, are one event. It is no event for the
-- customers whose sustained interruption starts in those five minutes. Rows that do not say which customers were off
-- are on the same ones if they share a ticket and a place.
-- Inputs: current_outages, hits, merged_spans, named_totals, overlapping_hits, settings, stated_spans.
-- Empty without: current_outages cross join settings where duration_minutes <= sustained_minutes.
with of_whole_cohorts as (
    select row_id from stated_spans join named_totals using (row_id, customers)
),

-- Few hits start within five minutes of a momentary one. They lie in its slot of the clock, or in the next.
slots as (
    select distinct cohort, epoch_us(started_at) // 300000000 + unnest([0, 1]) as slot
    from hits
    where minutes_between(started_at, ended_at) <= (select sustained_minutes from settings)
),

near as materialized (
    select row_id, cohort, started_at, ended_at, customers, stated
    from hits
    semi join slots on slots.cohort = hits.cohort and slot = epoch_us(started_at) // 300000000
),

lines as not materialized (
    select row_id, cohort as span_cohort, cohort, null as ticket, started_at, ended_at, customers
    from (
        select * exclude (stated) from near anti join overlapping_hits using (row_id, cohort) where not stated
        union all
        select row_id, cohort, started_at, ended_at, customers from merged_spans where in_all
    )
    union all
    select row_id, null, cohort, null, started_at, ended_at, customers
    from near
    semi join of_whole_cohorts using (row_id)
    union all
    select row_id, null, 0, hash(event_key, feeder_id, named_id), started_at, ended_at, customers
    from stated_spans
    anti join of_whole_cohorts using (row_id)
),

timed as not materialized (
    select
        row_id, span_cohort, cohort, coalesce(ticket, 0) as ticket, epoch_us(started_at) as moment, customers,
        minutes_between(started_at, ended_at) > (select sustained_minutes from settings) as sustained
    from lines
),

-- The rows of a ticket that start together are different groups. A cohort is off only once.
operations as materialized (
    select
        cohort, ticket, moment,
        if(cohort = 0, sum(customers), max(customers)) as customers,
        list({'row_id': row_id, 'span_cohort': span_cohort}) as spans
    from timed
    where not sustained
    group by cohort, ticket, moment
),

openings as (
    select
        cohort, ticket,
        unnest(list_reduce(
            list([moment] order by moment),
            lambda so_far, next: if(next[1] > so_far[-1] + 300000000, so_far || next, so_far)
        )) as opened
    from operations
    group by cohort, ticket
),

placed as materialized (
    select operations.*, opened
    from operations
    asof join openings
        on openings.cohort = operations.cohort and openings.ticket = operations.ticket and moment >= opened
),

events as (
    select cohort, ticket, opened, max(customers) as customers, arg_min(list_min(spans), moment) as first_span
    from placed
    group by all
),

lockouts as (
    select events.cohort, events.ticket, opened, sum(timed.customers) as locked_out
    from timed
    join events
        on events.cohort = timed.cohort and events.ticket = timed.ticket
        and moment > opened and moment <= opened + 300000000
    where sustained
    group by all
),

counted as (
    select first_span as span, customers - least(customers, coalesce(locked_out, 0)) as customers
    from events
    left join lockouts using (cohort, ticket, opened)
    union all
    select unnest(spans), customers * 0 from placed
)

select span.row_id, span.span_cohort as cohort, sum(customers)::bigint as customers
from counted
group by all
