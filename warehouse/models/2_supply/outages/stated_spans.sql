-- The rows that enter the sums one by one: those that state a count, and those that reach nobody.
-- Grain: one row per row_id.
-- Rule: What a row names supplies its kVA and kW only if the stated count shows that all of it was off.
-- Inputs: assets, counted_rows, feeder_districts, hits, named_totals.
with compared as (
    select
        counted_rows.*,
        named_totals as implied,
        coalesce(counted_rows.customers = named_totals.customers, counted_rows.customers is null) as wholly_off
    from counted_rows
    anti join (from hits where not stated) using (row_id)
    left join named_totals using (row_id)
)

select
    compared.row_id, started_at, ended_at, local_day, kind, customer_minutes,
    event_key, cause, event_class, event_weather, event_minutes, named,
    coalesce(customer_id, load_point_id, device_id) as named_id,
    implied.row_id is not null as reaches_someone,
    coalesce(compared.feeder_id, implied.feeder_id, device.feeder_id, failed.feeder_id) as feeder_id,
    coalesce(implied.phase, compared.phase) as phase,
    coalesce(compared.district_id, if(reaches_someone, implied.district_id, feeder_district)) as district_id,
    coalesce(
        compared.customers,
        implied.customers,
        -- A customer who was not connected that day was not interrupted.
        case when named = 'customer' then 0 end
    ) as customers,
    coalesce(compared.kva, case when wholly_off then implied.kva end) as kva,
    coalesce(compared.kw, case when wholly_off then implied.kw end) as kw,
    case when wholly_off then implied.load_points end as load_points,
    coalesce(operations, 1) as operations
from compared
left join assets as device
    on device.component_id = compared.device_id and local_day between device.term_from and device.term_to
left join assets as failed
    on failed.component_id = compared.component_id and local_day between failed.term_from and failed.term_to
left join feeder_districts
    on feeder = coalesce(compared.feeder_id, device.feeder_id, failed.feeder_id)
    and local_day between district_from and district_to
