-- The customers whose amounts an open doubt holds back, whether or not they are owed anything.
-- Grain: one row per regulation, period_start, customer_id.
-- Rule: Where a doubt reaches everybody, one row with no customer says so.
-- Inputs: cohorts, customer_caveats.
with held as materialized (
    select regulation, period_start, cohort, customer_id from customer_caveats where figures = 'penalties'
),

everybody as (
    select regulation, period_start, customer_id from held where cohort is null and customer_id is null
),

others as (
    select * from held anti join everybody using (regulation, period_start)
)

select * from everybody
union
select regulation, period_start, customer_id from others where customer_id is not null
union
select regulation, period_start, cohorts.customer_id
from cohorts
join others using (cohort)
where cohorts.customer_id is not null
