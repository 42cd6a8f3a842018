-- The components whose first day in service is that of a replacement.
-- Grain: one row per component_id, in_service_from.
-- Rule: It failed before that day, and no other version of it was in service then.
-- Inputs: components_history, current_outages.
-- Empty without: components_history where in_service_from is not null.
with failed as materialized (
    select distinct component_id, local_day
    from current_outages
    where kind = 'forced' and origin = 'internal' and component_id is not null
),

unexplained as (
    select component_id, local_day
    from failed
    anti join components_history as version
        on version.component_id = failed.component_id
        and shared_days(in_service_from, least(in_service_to, valid_to), local_day, local_day) > 0
),

dated as (
    select
        component_id, local_day, min(in_service_from) as in_service_from,
        arg_min(batch, (in_service_from, row_id)) as batch
    from components_history
    join unexplained using (component_id)
    where local_day < in_service_from
    group by component_id, local_day
)

select component_id, in_service_from, min(local_day) as failed_on, min(batch) as batch from dated group by all
