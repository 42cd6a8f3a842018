-- Weather that cannot be judged, and times of restoration that are out of order.
select
    'weather_missing' as code,
    format(
        '{:t,} of the {:t,} observed days have no weather, or only part of it, from {} to {}. They count under '
        || 'neither weather.',
        count(*) filter (weather is null), count(*), min(day) filter (weather is null),
        max(day) filter (weather is null)
    ) as message,
    'weather_days' as dataset
from day_weather
having count(weather) < count(*)
union all by name
select
    'weather_missing' as code,
    if(
        exists (from weather_days),
        'No observed day in weather_days has the figure that [weather] has a threshold for.',
        '[weather] has a threshold, and there is no weather_days to apply it to.'
    ) as message,
    'weather_days' as dataset
from settings
where coalesce(adverse_gust_kmh, adverse_rain_mm) is not null and exists (from observed)
    and not exists (from day_weather)
union all by name
select distinct
    'reading' as code, 'Every day in weather_days is adverse, so the other days are normal.' as message,
    dataset, source, 'other_days' as setting, 'normal' as value
from batches
where dataset = 'weather_days' and exists (from day_weather where lists_storms)
union all by name
select 'no_weather' as code, 'There is weather_days, and no threshold says which days are adverse.' as message,
    'weather_days' as dataset
from settings
where coalesce(adverse_gust_kmh, adverse_rain_mm) is null and exists (from weather_days)
union all by name
select
    'stages_out_of_order' as code,
    format(
        plural(
            count(*),
            '{} has {:t,} {event|events} whose start, dispatch, arrival, location and end are out of order, such as'
            || ' {}.'
        ),
        source_file, count(*), arg_min(coalesce(event_id, 'row ' || source_row), row_id)
    ) as message,
    'interruptions' as dataset, source_file, min(source_row) as source_row
from current_outages
semi join (from event_stages where is_disordered) using (row_id)
group by source_file
