-- Each cohort's mean billed load in each observed calendar year, and how many of its customers that is of.
-- Grain: one row per cohort, year.
-- Rule: A customer's load is their energy over the days that their bills cover. With no bill in that year, it is that
-- of the year before. With none then either, it is unknown. One who exports more than they take adds nothing.
-- Inputs: billed_accounts, billed_years, cohorts, periods.
-- Empty without: billed_accounts.
with observed_years as (
    select distinct year(period_start) as year from periods where period_kind = 'month'
),

valued as not materialized (
    select customer_id, year, kwh / (days * 24) as kw from billed_years where days > 0
),

lacking as (
    select customer_id from billed_accounts where valued_years < (select count(*) from observed_years)
),

of_lacking as materialized (
    select * from valued semi join lacking using (customer_id)
),

per_customer as (
    select * from valued
    union all
    select *
    from (select customer_id, year + 1 as year, kw from of_lacking)
    anti join of_lacking using (customer_id, year)
)

select cohort, year, exact_sum(if(kw >= 0, kw, null)) as kw, count(*) as customers
from per_customer
semi join observed_years using (year)
join cohorts using (customer_id)
group by cohort, year
