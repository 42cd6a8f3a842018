-- Each cohort's mean billed load in each observed calendar year.
-- Grain: one row per cohort, year.
-- Rule: A customer's load is their energy over the days that their bills cover. A customer with no bill in that year
-- takes the mean of all their bills.
-- Inputs: billed_accounts, billed_years, cohorts, periods.
with observed_years as (
    select distinct year(period_start) as year from periods where period_kind = 'month'
),

valued as not materialized (
    select customer_id, year, kwh / (days * 24) as kw
    from billed_years
    semi join observed_years using (year)
    where days > 0
),

lacking as (
    select customer_id from billed_accounts where valued_years < (select count(*) from observed_years)
),

of_lacking as materialized (
    select * from billed_years semi join lacking using (customer_id)
),

overall as (
    select customer_id, ratio(exact_sum(kwh), sum(days) * 24) as kw from of_lacking group by customer_id
),

per_customer as (
    select * from valued
    union all
    select customer_id, year, kw
    from overall
    cross join observed_years
    anti join (from of_lacking where days > 0) using (customer_id, year)
)

select cohort, year, exact_sum(kw) as kw
from per_customer
join cohorts using (customer_id)
where kw >= 0
group by cohort, year
