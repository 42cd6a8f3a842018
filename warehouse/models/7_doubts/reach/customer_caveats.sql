-- Why the figures of a customer, of a cohort or of everybody are provisional.
-- Grain: one row per figures, regulation, period_start, cohort, customer_id.
-- Rule: Each row also has the caveats of the wider ones, so that the narrowest says it all.
-- Inputs: cohorts, reached_customers.
-- Empty without: reached_customers.
with own as materialized (
    select distinct figures, regulation, period_start, cohort, customer_id, caveat from reached_customers
),

subjects as materialized (
    select distinct * exclude (caveat) from own
),

every_caveat as (
    select * from own
    union all
    select subjects.*, caveat
    from subjects
    join (from own where cohort is null and customer_id is null) using (figures, regulation, period_start)
    union all
    select subjects.*, caveat
    from cohorts
    join subjects using (customer_id)
    join own using (figures, regulation, period_start)
    where own.cohort = cohorts.cohort
)

select * exclude (caveat), caveats(caveat) as caveat
from every_caveat
group by all
