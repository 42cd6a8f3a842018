-- The load points as prediction takes them.
-- Grain: one row per load_point_id.
-- Rule: The customers are those connected today, or else as the load point states. The load is as stated, or else as
-- billed.
-- Inputs: customer_loads, customers, feeders, load_points, settings.
-- Empty without: load_points.
with listed as (
    select
        load_point_id, count(*) filter (is_on) as customers, min(feeder_id) as feeder_id,
        exact_sum(if(is_on, kw, null)) as kw
    from (
        select *, today between coalesce(valid_from, today) and coalesce(valid_to, today) as is_on
        from customers
        cross join settings
    )
    left join customer_loads using (row_id)
    where load_point_id is not null
    group by load_point_id
),

points as (
    select
        load_point_id, node, phase, sector, kva, peak_kw, geometry,
        coalesce(load_points.feeder_id, listed.feeder_id) as feeder_id,
        coalesce(listed.customers, load_points.customers, if(exists (from listed), 0, null)) as customers,
        coalesce(average_kw, listed.kw) as average_kw
    from load_points
    left join listed using (load_point_id)
)

select points.*, substation
from points
left join feeders using (feeder_id)
