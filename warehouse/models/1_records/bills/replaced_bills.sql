-- The valid bills that are not in force. The run keeps this model from night to night, a month at a time.
-- Grain: one row per row_id.
-- Rule: A bill in a later file replaces the one with the same customer and first day.
-- Inputs: valid_billing.
with newest as (
    select customer_id, period_start, max(batch) as by_batch
    from valid_billing
    group by customer_id, period_start
    having count(*) > 1
)

select row_id, batch, source_sheet, source_row, customer_id as record_id, period_start, kwh, by_batch
from valid_billing
join newest using (customer_id, period_start)
where batch < by_batch
