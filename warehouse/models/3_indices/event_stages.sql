-- How long each stage of a forced event's restoration took.
-- Grain: one row per event_key, stage.
-- Rule: An event has the earliest of each time that its rows give. A stage needs both of its times. The repair runs
-- from the finding of the fault, or else from the crew's arrival, to the event's last end. A negative length means that
-- the times are out of order. So does a time that lies over a day outside the event, and no stage uses that time.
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

-- A crew may well leave before the recorded start, or arrive after supply is back.
sifted as (
    select
        *,
        list_transform(
            [dispatched_at, arrived_at, located_at],
            lambda moment: if(
                minutes_between(moment, started_at) > 1440 or minutes_between(ended_at, moment) > 1440, null, moment
            )
        ) as times,
        times[1] as dispatch, times[2] as arrival, times[3] as location
    from whole
),

stages as (
    select
        event_key, row_id, local_day,
        unnest(['preparation', 'travel', 'location', 'repair']) as stage,
        unnest([
            minutes_between(started_at, dispatch),
            minutes_between(dispatch, arrival),
            minutes_between(arrival, location),
            minutes_between(coalesce(location, arrival), ended_at)
        ]) as minutes,
        least(dispatched_at, arrived_at, located_at) < started_at or located_at < dispatched_at
            or greatest(dispatched_at, arrived_at, located_at) > ended_at as is_disordered
    from sifted
)

select * replace (coalesce(is_disordered or minutes < 0, false) as is_disordered)
from stages
where minutes is not null or is_disordered
