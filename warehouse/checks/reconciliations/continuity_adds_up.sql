-- Every customer of an interrupted cohort has one row for the period.
with sizes as (
    select cohort, count(customer_id) as customers from cohorts group by all
),

expected as (
    select regulation, period_start, sum(customers) as expected
    from (select distinct regulation, period_start, cohort from customer_spans where counted)
    join sizes using (cohort)
    group by all
)

select regulation, period_start
from expected
full join (select regulation, period_start, count(*) as published from customer_continuity group by all)
    using (regulation, period_start)
where expected is distinct from published
