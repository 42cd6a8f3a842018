-- Gaps in the inventory that leave a class with no rate, and dates in it that are those of replacements.
select
    'no_inventory' as code,
    message.no_inventory(component_class := component_class) as message,
    'components' as dataset,
    component_class as subject
from component_rates
where weather = 'all' and failures > 0 and rate is null and exists (from components)
    and component_class not in (select component_class from exposures where unmeasured_years > 0)
group by component_class
union all by name
select
    'missing_length' as code,
    message.missing_length(components := count(*), component_class := component_class) as message,
    'components' as dataset,
    component_class as subject,
    arg_min(source_file, row_id) as source_file,
    arg_min(source_row, row_id) as source_row
from components
join class_units using (component_class)
where unit = 'km' and length_km is null
group by component_class
union all by name
select
    'reading' as code,
    message.replacement_dates(
        components := count(*), example := min(component_id), day := arg_min(failed_on, (component_id, failed_on))
    ) as message,
    'components' as dataset, source, 'in_service_from' as setting, 'replacement' as value
from replacements
join (select batch, source from batches) using (batch)
group by source
union all by name
select 'no_weather' as code, message.no_weather() as message
from settings
where coalesce(normal_hours, adverse_gust_kmh, adverse_rain_mm) is null and exists (from exposures)
