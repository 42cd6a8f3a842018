-- The rejected rows of billing, and whether each has been put right.
-- Grain: one row per row_id.
-- Rule: A later delivery must supply a bill of that customer with that start, or with that end if the start could not
-- be read. If neither could, any bill will do. If both name a line, it must be the same line.
-- Inputs: unused_billing, valid_billing.
-- Empty without: unused_billing where status = 'rejected'.
with rejected as materialized (
    select row_id, delivery, customer_id, period_start, period_end, bill_line
    from unused_billing
    where status = 'rejected'
),

supplied as (
    select distinct rejected.row_id
    from valid_billing as later
    join rejected using (customer_id)
    where later.delivery > rejected.delivery
        and coalesce(later.period_start = rejected.period_start, later.period_end = rejected.period_end, true)
        and coalesce(later.bill_line = rejected.bill_line, true)
)

select rejected.*, row_id in (from supplied) as resolved
from rejected
