-- The outage rows whose values differ from those in their files.
-- Grain: one row per row_id.
-- Rule: The settings of the source apply first, and the accepted adjustments on top of them.
-- Inputs: adjustable_rows, adjusted_rows, restated_outages, settings.
-- Empty without: restated_outages union all select 1 from adjusted_rows.
with applied as (
    select row_id, map(list(field), list(typed_value)) as changes
    from adjusted_rows
    where outcome = 'applied'
    group by row_id
),

edited as (
    select adjustable_rows.* replace (
        adjusted(changes, 'start', "start") as "start",
        adjusted_end(changes, "start", "end") as "end",
        adjusted(changes, 'customers', customers) as customers,
        adjusted(changes, 'kva', kva) as kva,
        adjusted(changes, 'customer_id', customer_id) as customer_id,
        adjusted(changes, 'load_point_id', load_point_id) as load_point_id,
        adjusted(changes, 'device_id', device_id) as device_id,
        adjusted(changes, 'feeder_id', feeder_id) as feeder_id,
        adjusted(changes, 'district_id', district_id) as district_id,
        adjusted(changes, 'customer_minutes', customer_minutes) as customer_minutes,
        adjusted(changes, 'kw', kw) as kw,
        adjusted(changes, 'phase', phase) as phase,
        adjusted(changes, 'cause', cause) as cause,
        adjusted(changes, 'kind', kind) as kind,
        adjusted(changes, 'purpose', purpose) as purpose,
        adjusted(changes, 'notice_at', notice_at) as notice_at,
        adjusted(changes, 'planned_end', planned_end) as planned_end,
        adjusted(changes, 'origin', origin) as origin,
        adjusted(changes, 'exclusion', exclusion) as exclusion,
        adjusted(changes, 'fault_voltage', fault_voltage) as fault_voltage,
        adjusted(changes, 'component_id', component_id) as component_id,
        adjusted(changes, 'component_class', component_class) as component_class,
        adjusted(changes, 'weather', weather) as weather,
        adjusted(changes, 'operations', operations) as operations,
        adjusted(changes, 'dispatched_at', dispatched_at) as dispatched_at,
        adjusted(changes, 'arrived_at', arrived_at) as arrived_at,
        adjusted(changes, 'located_at', located_at) as located_at,
        adjusted(changes, 'updated_at', updated_at) as updated_at,
        adjusted(changes, 'step_id', step_id) as step_id,
        adjusted(changes, 'cancelled', cancelled) as cancelled,
        concat_ws(', ', edited_by, 'adjustment') as edited_by
    )
    from adjustable_rows
    join applied using (row_id)
    union all
    select * from restated_outages anti join applied using (row_id)
)

select edited.* replace (
    minutes_between("start", "end") as duration_minutes,
    timezone((select timezone from settings), "start")::date as local_day
)
from edited
