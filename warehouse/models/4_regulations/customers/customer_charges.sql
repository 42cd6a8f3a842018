-- The money that each penalised customer was billed, for the formulas that go by money.
-- Grain: one row per customer_id, billed_from, billed_to.
-- Rule: The bills of the days that value the penalty count. A bill that crosses an edge of those days is split by days.
-- Inputs: customers_over, whole_bills.
-- Empty without: customers_over where by_money.
with wanted as (
    select distinct customer_id, billed_from, billed_to from customers_over where by_money
),

shares as (
    select
        wanted.*, bills.* exclude (customer_id),
        shared_days(period_start, period_end, billed_from, billed_to) as days,
        days / (period_end - period_start + 1) as share
    from whole_bills() as bills
    join wanted using (customer_id)
    where period_start <= billed_to and period_end >= billed_from
)

select
    customer_id, billed_from, billed_to,
    exact_sum(kwh * share) as billed_kwh,
    exact_sum(amount * share) as billed_amount,
    ratio(billed_amount, exact_sum(if(amount is null, null, kwh * share))) as mean_price,
    ratio(exact_sum(if(covers_days, billed_kw * days, null)), sum(days) filter (covers_days and billed_kw is not null))
        as billed_kw,
    exact_sum(wires_charge * share) as wires_charge,
    bool_or(amount is null) as lacks_amount,
    bool_or(wires_charge is null) as lacks_wires_charge
from shares
group by customer_id, billed_from, billed_to
