-- Applies to each outage row its `changes`, a map from fields to their new values. Stated customer minutes follow the
-- times and the count, if they were their product.
create macro with_changes(outages) as table
    with changed as (
        select * exclude (changes) replace (
            adjusted(changes, 'start', "start") as "start",
            adjusted_end(changes, "start", "end") as "end",
            adjusted(changes, 'customers', customers) as customers,
            adjusted(changes, 'kva', kva) as kva,
            adjusted(changes, 'customer_id', customer_id) as customer_id,
            adjusted(changes, 'load_point_id', load_point_id) as load_point_id,
            adjusted(changes, 'device_id', device_id) as device_id,
            adjusted(changes, 'feeder_id', feeder_id) as feeder_id,
            adjusted(changes, 'district_id', district_id) as district_id,
            case
                when map_contains(changes, 'customer_minutes')
                    then adjusted(changes, 'customer_minutes', customer_minutes)
                when moves_minutes(changes) and is_product(customer_minutes, customers, minutes_between("start", "end"))
                    then adjusted(changes, 'customers', customers)
                        * minutes_between(adjusted(changes, 'start', "start"), adjusted_end(changes, "start", "end"))
                else customer_minutes
            end as customer_minutes,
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
            if(list_has_any(map_keys(changes), ['start', 'end', 'duration_minutes']), null, stated_minutes)
                as stated_minutes
        )
        from query_table(outages)
    )

    select * replace (
        minutes_between("start", "end") as duration_minutes,
        timezone((select timezone from settings), "start")::date as local_day
    )
    from changed;
