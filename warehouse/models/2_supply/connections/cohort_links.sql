-- Where each cohort was connected, and when.
-- Grain: one row per cohort, first_day.
-- Rule: A load point's own cohort carries its kVA. It also carries its count of customers, unless the customers dataset
-- lists them.
-- Inputs: cohorts, connections, point_terms.
-- Empty without: cohorts.
with of_customers as materialized (
    select
        cohort, connections.load_point_id, feeder_id, phase, district_id, first_day, last_day, kva, average_kw,
        is_listed, count(*) as customers
    from connections
    join cohorts using (customer_id)
    group by all
),

listed as (
    select load_point_id, min(feeder_id) as feeder_id from of_customers where load_point_id is not null group by all
),

of_points as (
    select cohort, true as is_own from cohorts where cohort > 0 and load_point_id is not null
)

select
    of_customers.* exclude (is_listed) replace (if(is_own, kva, null) as kva),
    coalesce(is_own and is_listed, false) as is_load_point
from of_customers
left join of_points using (cohort)
union all by name
select
    cohort,
    cohorts.load_point_id,
    coalesce(point.feeder_id, listed.feeder_id) as feeder_id,
    point.phase,
    point.district_id,
    coalesce(term_from, date '0001-01-01') as first_day,
    coalesce(term_to, date '999999-12-31') as last_day,
    case
        when cohorts.customer_id is not null then 1
        when listed.load_point_id is not null then 0
        when point.is_listed and exists (from listed) then coalesce(point.customers, 0)
        else point.customers
    end as customers,
    cohorts.customer_id is null as is_load_point,
    point.kva,
    point.average_kw
from cohorts
left join point_terms as point using (load_point_id)
left join listed using (load_point_id)
where cohort < 0
