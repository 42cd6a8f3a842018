-- The bills whose lines add up to less than zero. The run keeps this model from night to night, a month at a time.
-- Grain: one row per customer_id, period_start.
-- Rule: Such a bill is a credit note if other bills cover all its days, and is subtracted. Otherwise, as with net
-- metering, its days are billed and have no energy.
-- Inputs: billed_months, billing.
with bills as materialized (
    select customer_id, period_start, max(period_end) as period_end, round(exact_sum(kwh), 6) as kwh
    from billing
    semi join (select distinct customer_id from billing where kwh < 0) using (customer_id)
    group by customer_id, period_start
),

negative as (
    select * from bills semi join billed_months on month = date_trunc('month', period_start) where kwh < 0
),

-- Each other bill, cut to the days that no bill before it has covered.
covering as (
    select
        negative.customer_id, negative.period_start,
        shared_days(
            greatest(other.period_start, max(other.period_end) over earlier + 1), other.period_end,
            negative.period_start, negative.period_end
        ) as days
    from negative
    join bills as other
        on other.customer_id = negative.customer_id and other.kwh >= 0
        and other.period_start <= negative.period_end and other.period_end >= negative.period_start
    window earlier as (
        partition by negative.customer_id, negative.period_start order by other.period_start
        rows between unbounded preceding and 1 preceding
    )
)

select negative.*, coalesce(sum(days) > period_end - period_start, false) as is_credit_note
from negative
left join covering using (customer_id, period_start)
group by customer_id, period_start, period_end, kwh
