-- Weather that cannot be judged, and times of restoration that are out of order.
select
    'weather_missing' as code,
    message.weather_missing(
        lacking := count(*) filter (weather is null), days := count(*), first_day := min(day) filter (weather is null),
        last_day := max(day) filter (weather is null)
    ) as message,
    'weather_days' as dataset
from day_weather
having count(weather) < count(*)
union all by name
select
    'weather_missing' as code,
    if(
        exists (from weather_days),
        message.no_weather_figure(),
        message.no_weather_days()
    ) as message,
    'weather_days' as dataset
from settings
where coalesce(adverse_gust_kmh, adverse_rain_mm) is not null and exists (from observed)
    and not exists (from day_weather)
union all by name
select distinct
    'reading' as code, message.only_adverse_days() as message,
    dataset, source, 'other_days' as setting, 'normal' as value
from batches
where dataset = 'weather_days' and exists (from day_weather where lists_storms)
union all by name
select 'no_weather' as code, message.no_weather_threshold() as message,
    'weather_days' as dataset
from settings
where coalesce(adverse_gust_kmh, adverse_rain_mm) is null and exists (from weather_days)
union all by name
select
    'stages_out_of_order' as code,
    message.stages_out_of_order(
        file := source_file, events := count(*),
        example := arg_min(
            if(event_id is null, message.row_number(row := source_row), message.verbatim(text := event_id)), row_id
        )
    ) as message,
    'interruptions' as dataset, source_file, min(source_row) as source_row
from current_outages
semi join (from event_stages where is_disordered) using (row_id)
group by source_file
