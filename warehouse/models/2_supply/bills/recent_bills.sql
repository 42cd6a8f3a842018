-- Each account's mean day.
-- Grain: one row per customer_id.
-- Rule: It is the mean over its bills of the last twelve months that any bill reaches.
-- Inputs: billing.
-- Not stored: few sites need it.
with recent as (
    select *, period_end - period_start + 1 as days
    from billing
    where period_end > (select max(period_end) from billing) - 365
)

select
    customer_id,
    ratio(exact_sum(kwh), sum(days) filter (kwh >= 0)) as daily_kwh,
    ratio(exact_sum(amount), sum(days) filter (kwh >= 0 and amount is not null)) as daily_amount,
    ratio(exact_sum(wires_charge), sum(days) filter (kwh >= 0 and wires_charge is not null)) as daily_wires_charge,
    ratio(exact_sum(billed_kw * days), sum(days) filter (billed_kw is not null)) as billed_kw
from recent
group by customer_id
