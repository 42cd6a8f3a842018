-- The events behind the component rates.
-- Grain: one row per event_key.
-- Rule: A failure is a forced, internal event with a class. A planned event with a class is maintenance. An event with
-- a step still open counts once its closed steps show that it is sustained. Its weather is unknown on a day that
-- weather_days cannot judge, and on a site that has no weather at all.
-- Inputs: assets, current_outages, daily_indices, day_weather, events, hits, interruptions, settings.
-- Empty without: events where component_class is not null.
with classed as materialized (
    select * from events where component_class is not null
),

named_feeders as (
    select row_id, only_one(feeder_id) as feeder_id from hits semi join classed using (event_key) group by row_id
),

feeders_of_events as (
    select
        event_key,
        arg_min(
            coalesce(assets.feeder_id, steps.feeder_id, named_feeders.feeder_id), (started_at, steps.row_id)
        ) as feeder_id
    from interruptions as steps
    semi join classed using (event_key)
    left join assets on assets.component_id = steps.component_id and local_day between term_from and term_to
    left join named_feeders on named_feeders.row_id = steps.row_id
    group by event_key
)

select
    event_key, event_id, local_day, component_class, component_id, feeder_id,
    case
        when exists (from day_weather)
            then if(local_day in (select day from day_weather where weather is not null), weather, null)
        when exists (from current_outages where stated_weather is not null) then weather
    end as weather,
    year_of(local_day, year_starts) as year,
    major_event,
    case
        when kind = 'planned' then 'maintenance'
        when minutes_so_far > sustained_minutes then 'permanent'
        else 'temporary'
    end as mode,
    minutes / 60 as hours,
    first_step_minutes / 60 as switching_hours
from classed
join feeders_of_events using (event_key)
join (select day, major_event from daily_indices) on day = local_day
cross join settings
where (kind = 'planned' or is_internal)
    and (minutes is not null or minutes_so_far > sustained_minutes)
