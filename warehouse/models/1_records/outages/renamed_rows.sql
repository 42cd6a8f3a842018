-- The outage rows with a name that stands for something else, with all their names as they are meant.
-- Grain: one row per row_id.
-- Rule: A name that is in the other list moves to that column, unless the row fills it.
-- Inputs: delivered_names, outage_names.
-- Empty without: outage_names.
with names as (
    select what, name, {'own': own_name, 'other': other_name} as meant from outage_names
)

select
    row_id,
    if(feeder.name is null, feeder_id, feeder.meant.own) as feeder_id,
    if(district.name is null, district_id, district.meant.own) as district_id,
    if(customer.name is null, customer_id, customer.meant.own) as customer_id,
    if(component.name is null, component_id, component.meant.own) as component_id,
    coalesce(if(point.name is null, outage.load_point_id, point.meant.own), device.meant.other) as load_point_id,
    coalesce(if(device.name is null, outage.device_id, device.meant.own), point.meant.other) as device_id
from delivered_names as outage
left join (from names where what = 'feeder') as feeder on feeder.name = feeder_id
left join (from names where what = 'district') as district on district.name = district_id
left join (from names where what = 'customer') as customer on customer.name = customer_id
left join (from names where what = 'component') as component on component.name = component_id
left join (from names where what = 'load_point') as point on point.name = load_point_id
left join (from names where what = 'device') as device on device.name = device_id
where coalesce(feeder.name, district.name, customer.name, component.name, point.name, device.name) is not null
