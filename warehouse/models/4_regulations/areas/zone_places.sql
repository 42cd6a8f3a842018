-- Where each load point lies, for the packs that judge zones.
-- Grain: one row per load_point_id.
-- Rule: A load point lies where it says itself, or else where most of its customers are.
-- Inputs: customers, feeders, load_points, pack_limits.
-- Empty without: pack_limits where level = 'zone'.
with places as (
    select load_point_id, {'area': area, 'province': province, 'municipality': municipality} as place,
        count(*) as customers
    from customers
    group by all
),

usual as (
    select load_point_id, arg_min(place, (-customers, place)) as place from places group by all
),

placed as (
    select
        load_point_id, load_points.kva,
        coalesce(load_points.area, place.area, feeders.area, 'urban') as area,
        coalesce(load_points.province, place.province) as province,
        coalesce(load_points.municipality, place.municipality) as municipality
    from load_points
    left join usual using (load_point_id)
    left join feeders using (feeder_id)
)

select *, concat_ws('/', province, area) as zone_id, zone_id || '/' || municipality as municipality_id from placed
