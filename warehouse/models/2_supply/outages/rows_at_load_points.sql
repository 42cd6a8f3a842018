-- Each counted row against each load point that it names, itself or through a device.
-- Grain: one row per row_id, load_point_id.
-- Rule: The share is the part of a stated kVA or kW that falls to the load point.
-- Inputs: counted_rows, device_points.
-- Not stored: it is large, and cheap to work out again.
select *, 1::double as share from counted_rows where named = 'load_point'
union all by name
select counted_rows.* replace (device_points.load_point_id as load_point_id), share
from counted_rows
join device_points using (device_id, local_day)
where named = 'device'
