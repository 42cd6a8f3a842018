-- The load points that each named device feeds.
-- Grain: one row per device_id, load_point_id.
-- Rule: A stated kVA or kW is shared among them by their own kVA, or equally if one of them gives none.
-- Inputs: device_ranges, load_points, named_in_outages, node_places.
with fed as (
    select device_ranges.device_id, load_points.load_point_id, load_points.kva
    from device_ranges
    join node_places on node_places.place between device_ranges.first_place and device_ranges.last_place
    join load_points using (node)
    where device_ranges.device_id in (select name from named_in_outages where what = 'device' and is_counted)
),

totals as (
    select device_id, count(*) as points, case when count(kva) = count(*) then exact_sum(kva) end as total_kva
    from fed
    group by all
)

select device_id, load_point_id, coalesce(ratio(fed.kva, total_kva), 1 / points) as share
from fed
join totals using (device_id)
