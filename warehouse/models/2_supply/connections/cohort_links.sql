-- Where each cohort was connected, and when.
-- Grain: one row per cohort, first_day.
-- Rule: A load point's own cohort carries its kVA. It also carries its count of customers, unless the customers dataset
-- lists them.
-- Inputs: cohorts, connections, load_points.
with of_customers as materialized (
    select cohort, connections.load_point_id, feeder_id, phase, first_day, last_day, count(*) as customers
    from connections
    join cohorts using (customer_id)
    group by all
),

listed as (
    select load_point_id, min(feeder_id) as feeder_id from of_customers where load_point_id is not null group by all
),

of_points as (
    select cohort, kva, true as is_load_point from cohorts join load_points using (load_point_id) where cohort > 0
)

select of_customers.*, coalesce(is_load_point, false) as is_load_point, kva
from of_customers
left join of_points using (cohort)
union all by name
select
    cohort,
    cohorts.load_point_id,
    coalesce(load_points.feeder_id, listed.feeder_id) as feeder_id,
    load_points.phase,
    date '0001-01-01' as first_day,
    date '999999-12-31' as last_day,
    case
        when cohorts.customer_id is not null then 1
        when listed.load_point_id is not null then 0
        when load_points.row_id is not null and exists (from listed) then coalesce(load_points.customers, 0)
        else load_points.customers
    end as customers,
    cohorts.customer_id is null as is_load_point,
    load_points.kva
from cohorts
left join load_points using (load_point_id)
left join listed using (load_point_id)
where cohort < 0
