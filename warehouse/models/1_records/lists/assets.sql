-- The components that history uses.
-- Grain: one row per component_id.
-- Rule: A row that was rejected only for a parameter of prediction is still an asset in its place.
-- Inputs: components, prediction_columns, unused_components.
with spared as (
    select as_read.*
    from unused_components as as_read
    anti join components using (component_id)
    where status = 'rejected' and column_name in (from prediction_columns) and component_id is not null
        and coalesce(length_km >= 0 and isfinite(length_km), true) and coalesce(quantity >= 0, true)
        and coalesce(in_service_from <= in_service_to, true)
    qualify count(*) over (partition by component_id) = 1
)

select * from components
union all by name
select * from spared
