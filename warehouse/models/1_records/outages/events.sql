-- The events that must be seen whole: those of several rows or with a class, and all events if a pack asks.
-- Grain: one row per event_key.
-- Rule: An event runs from its first start to its last end, and has no length while a step is open. Its earliest row
-- that gives a kind or a class decides it. Steps often leave origin and weather blank, so one row that gives them
-- speaks for all. If none gives the weather, it is that of the day on which the event began.
-- Inputs: assets, interruptions, packs, repeated_versions.
with noted as (
    select
        event_key, event_id, local_day, started_at, ended_at, kind, origin, weather, stated_weather,
        interruptions.component_id,
        (started_at, interruptions.row_id) as position,
        coalesce(interruptions.component_class, assets.component_class) as class
    from interruptions
    left join (select distinct event_key, true as is_repeated from repeated_versions) using (event_key)
    left join assets on assets.component_id = interruptions.component_id and local_day between term_from and term_to
    where is_repeated or coalesce(interruptions.component_class, interruptions.component_id) is not null
        or exists (from packs where sizes_events)
)

select
    event_key,
    any_value(event_id) as event_id,
    min(local_day) as local_day,
    count(*) as steps,
    case when count(ended_at) = count(*) then minutes_between(min(started_at), max(ended_at)) end as minutes,
    minutes_between(min(started_at), max(ended_at)) as minutes_so_far,
    case when min(ended_at) < max(ended_at) then minutes_between(min(started_at), min(ended_at)) end
        as first_step_minutes,
    arg_min(kind, position) as kind,
    bool_and(origin = 'internal') as is_internal,
    case
        when bool_or(stated_weather = 'adverse') then 'adverse'
        when bool_or(stated_weather = 'normal') then 'normal'
        else arg_min(weather, position)
    end as weather,
    arg_min(class, position) as component_class,
    arg_min(component_id, position) as component_id,
    min(class) != max(class) as has_several_classes
from noted
group by event_key
