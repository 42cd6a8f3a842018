-- How long each stage of a forced event's restoration took.
-- Grain: one row per event_key, stage.
-- Rule: An event has the earliest of each time that its rows give. A stage needs both of its times. The repair runs
-- from the finding of the fault, or else from the crew's arrival, to the event's last end. A negative length means that
-- the times are out of order.
-- Inputs: current_outages, interruptions.
-- Empty without: current_outages where coalesce(dispatched_at, arrived_at, located_at) is not null.
with timed as (
    select event_key from interruptions where coalesce(dispatched_at, arrived_at, located_at) is not null
),

whole as (
    select
        event_key, min(row_id) as row_id, min(local_day) as local_day, min(started_at) as started_at,
        min(dispatched_at) as dispatched_at, min(arrived_at) as arrived_at, min(located_at) as located_at,
        if(count(ended_at) = count(*), max(ended_at), null) as ended_at
    from interruptions
    semi join timed using (event_key)
    group by event_key
    having arg_min(kind, (started_at, row_id)) = 'forced'
),

stages as (
    select
        event_key, row_id, local_day,
        unnest(['preparation', 'travel', 'location', 'repair']) as stage,
        unnest([
            minutes_between(started_at, dispatched_at),
            minutes_between(dispatched_at, arrived_at),
            minutes_between(arrived_at, located_at),
            minutes_between(coalesce(located_at, arrived_at), ended_at)
        ]) as minutes,
        least(dispatched_at, arrived_at, located_at) < started_at or located_at < dispatched_at
            or greatest(dispatched_at, arrived_at) > ended_at as is_disordered
    from whole
)

select * replace (coalesce(is_disordered or minutes < 0, false) as is_disordered)
from stages
where minutes is not null or is_disordered
