-- What each component was on each day, as history uses it.
-- Grain: one row per component_id, term_from.
-- Rule: A row that was rejected only for a parameter of prediction is still an asset in its place. A component is in
-- service on the days when it is listed, within its own dates. On other days it keeps its class. The place of a
-- replacement was in service before it, also before the first list that has it.
-- Inputs: batches, components_history, prediction_columns, replacements, terms_of, unused_components.
-- Empty without: components_history; unused_components.
with snapshot_days as (
    select
        source, snapshot_day,
        if(row_number() over in_order = 1, null, snapshot_day) as valid_from,
        lead(snapshot_day) over in_order - 1 as valid_to
    from (select distinct source, snapshot_day from batches where dataset = 'components')
    window in_order as (partition by source order by snapshot_day)
),

spared as (
    select as_read.* replace (days.valid_from as valid_from, days.valid_to as valid_to), component_id as listed_id
    from unused_components as as_read
    anti join components_history using (component_id)
    join (select batch, source, snapshot_day from batches where dataset = 'components' and not is_corrected)
        as delivered using (batch)
    left join snapshot_days as days
        on days.source is not distinct from delivered.source and days.snapshot_day = delivered.snapshot_day
    where status = 'rejected' and column_name in (from prediction_columns) and component_id is not null
        and coalesce(length_km >= 0 and isfinite(length_km), true) and coalesce(quantity >= 0, true)
        and coalesce(in_service_from <= in_service_to, true)
    qualify count(*) over (partition by component_id, days.valid_from) = 1
),

versions as (
    select
        row_id, listed_id, component_id, component_class, feeder_id, length_km, quantity, in_service_from,
        in_service_to, from_node, to_node, normally_open, valid_from, valid_to
    from (select * from components_history union all by name select * from spared)
),

places as (
    select terms.* replace (
        if(failed_on is null, in_service_from, null) as in_service_from,
        is_listed or (failed_on is not null and term_from = date '0001-01-01') as is_listed
    )
    from terms_of('versions') as terms
    left join replacements using (component_id, in_service_from)
)

select * replace (
    greatest(in_service_from, term_from) as in_service_from,
    if(is_listed, least(in_service_to, term_to), term_from - 1) as in_service_to
)
from places
