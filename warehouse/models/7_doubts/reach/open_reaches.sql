-- The open reaches, with those that say the same of the same months as one.
-- Grain: one row per reach.
-- Rule: A bill also reaches the days of its years on which its customer was off, since it gives their energy not
-- supplied.
-- Inputs: billed_loads, cohort_links, cohorts, doubt_reaches, hits.
with given as materialized (
    select * replace (coalesce(first_day, date '0001-01-01') as first_day,
        coalesce(last_day, date '9999-12-31') as last_day)
    from doubt_reaches
    where is_open and touches != 'predictions'
),

of_bills as materialized (
    select given.*, cohort
    from cohorts
    join (from given where touches = 'energy' and level is null) as given using (customer_id)
    semi join (from cohort_links where average_kw is null) using (cohort)
),

every_reach as (
    select * from given
    union all
    select of_bills.* exclude (cohort) replace ('indices' as touches, local_day as first_day, local_day as last_day)
    from (select distinct cohort, local_day from hits semi join of_bills using (cohort) where kw is not null) as off
    join of_bills on of_bills.cohort = off.cohort and year(local_day) between year(first_day) and year(last_day)
    union all
    select * replace ('indices' as touches)
    from given
    where touches = 'energy' and level is null and customer_id is null and exists (from billed_loads)
)

select
    row_number() over () as reach,
    touches, caveat, regulation, level, customer_id, load_point_id, device_id, feeder_id, district_id,
    min(first_day) as first_day, max(last_day) as last_day, list(distinct doubt_id) as doubt_ids
from every_reach
group by
    touches, caveat, regulation, level, customer_id, load_point_id, device_id, feeder_id, district_id,
    year(every_reach.first_day), month(every_reach.first_day), year(every_reach.last_day), month(every_reach.last_day)
