-- The mean price billed in each of the utility's years.
-- Grain: one row per year_from.
-- Rule: It is the money over the energy, of the bills that give an amount. A bill that crosses the edge of a year is
-- split by days.
-- Inputs: billing, periods.
-- Empty without: billing.
with priced as (
    select period_start as bill_from, period_end as bill_to, exact_sum(amount) as amount, exact_sum(kwh) as kwh
    from billing
    where amount is not null
    group by all
),

shares as (
    select
        period_start as year_from, period_end as year_to, amount, kwh,
        shared_days(bill_from, bill_to, period_start, period_end) / (bill_to - bill_from + 1) as share
    from priced
    join periods on period_kind = 'year' and bill_from <= period_end and bill_to >= period_start
)

select year_from, year_to, exact_sum(amount * share) / exact_sum(kwh * share) as mean_price
from shares
group by all
having exact_sum(kwh * share) > 0 and exact_sum(amount * share) >= 0
