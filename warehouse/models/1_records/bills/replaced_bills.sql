-- The valid bill lines that are not in force. The run keeps this model from night to night, a month at a time.
-- Grain: one row per row_id.
-- Rule: A line in a later file replaces the one with the same customer, first day and bill_line.
-- Inputs: valid_billing.
with newest as (
    select
        customer_id, period_start, bill_line, max(batch) as by_batch, arg_max(kwh, batch) as by_kwh
    from valid_billing
    group by customer_id, period_start, bill_line
    having count(*) > 1
)

select
    row_id, batch, source_sheet, source_row, earlier.customer_id as record_id, earlier.period_start, earlier.bill_line,
    kwh, by_batch, by_kwh
from valid_billing as earlier
join newest
    on newest.customer_id = earlier.customer_id and newest.period_start = earlier.period_start
    and newest.bill_line is not distinct from earlier.bill_line
where batch < by_batch
