-- Each name that outage rows use, with the first row that uses it.
-- Grain: one row per what, name, is_needed, phase, is_counted.
-- Rule: A name is needed if the row cannot be valued without it. A row counts if it is closed and observed.
-- Inputs: current_outages, observed.
with combinations as (
    select
        feeder_id, phase, district_id, load_point_id, customer_id, device_id, component_id,
        customers is null and customer_id is null as needs_point,
        component_class is null as needs_class,
        ended_at is not null and coalesce(local_day between first_day and last_day, false) as is_counted,
        count(*) as rows,
        min(row_id) as row_id
    from current_outages
    left join observed on true
    group by all
)

select
    case
        when grouping(feeder_id) = 0 then 'feeder'
        when grouping(district_id) = 0 then 'district'
        when grouping(load_point_id) = 0 then 'load_point'
        when grouping(customer_id) = 0 then 'customer'
        when grouping(device_id) = 0 then 'device'
        else 'component'
    end as what,
    coalesce(feeder_id, district_id, load_point_id, customer_id, device_id, component_id) as name,
    coalesce(needs_point, needs_class, false) as is_needed,
    phase, is_counted, sum(rows)::bigint as rows, min(row_id) as row_id
from combinations
group by
    is_counted,
    grouping sets (
        (feeder_id, phase), district_id, (load_point_id, needs_point), customer_id, device_id,
        (component_id, needs_class)
    )
having name is not null or phase is not null
