-- Accounts that are billed, and that the customers dataset lacks.
-- Empty without: customers.
with unknown as (
    select customer_id from billed_accounts anti join customers using (customer_id)
)

select
    'unknown_customer' as code,
    message.unknown_account(customer := customer_id, rows := count(*)) as message,
    'billing' as dataset, arg_min(source_file, row_id) as source_file, arg_min(source_row, row_id) as source_row,
    customer_id as subject, customer_id as key, min(period_start) as first_day, max(period_end) as last_day,
    -- Its energy counts for the system. Only a feeder's penalty can lack it.
    'feeder' as level, if(exists (from pack_limits where level = 'feeder'), 'energy', 'nothing') as touches
from billing
semi join unknown using (customer_id)
group by customer_id
