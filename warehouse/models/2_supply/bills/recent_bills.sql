-- Each account's mean day.
-- Grain: one row per customer_id.
-- Rule: It is the mean over its bills of the last twelve months that any bill reaches.
-- Inputs: billing, bills_of.
-- Not stored: few sites need it.
with lines as (
    select * from billing where period_end > (select max(period_end) from billing) - 365
),

recent as (
    select *, period_end - period_start + 1 as days from bills_of('lines')
)

select
    customer_id,
    ratio(exact_sum(kwh), sum(days) filter (covers_days)) as daily_kwh,
    ratio(exact_sum(amount), sum(days) filter (covers_days and amount is not null)) as daily_amount,
    ratio(exact_sum(wires_charge), sum(days) filter (covers_days and wires_charge is not null)) as daily_wires_charge,
    ratio(exact_sum(if(covers_days, billed_kw * days, null)), sum(days) filter (covers_days and billed_kw is not null))
        as billed_kw
from recent
group by customer_id
