-- The mean length of a spell of each weather, and its share of the time.
-- Grain: one row per weather.
-- Rule: A spell is a run of measured days with the same weather. Without weather_days, the settings give the lengths.
-- Inputs: day_weather, settings.
with marked as (
    select weather, day - 1 is distinct from lag(day) over (partition by weather order by day) as begins_spell
    from day_weather
    where is_measured
)

select
    weather, 'weather_days' as source, count(*) as days, count(*) * 24 / count(*) filter (begins_spell) as mean_hours,
    count(*) / (select count(*) from marked) as share
from marked
group by weather
union all by name
select
    unnest(['normal', 'adverse']) as weather, 'settings' as source, unnest([normal_hours, adverse_hours]) as mean_hours,
    unnest([normal_hours, adverse_hours]) / (normal_hours + adverse_hours) as share
from settings
where normal_hours is not null and not exists (from day_weather)
