-- Gaps and overlaps in the bills of an account.
-- Empty without: irregular_bills.
with bills as materialized (
    from irregular_bills where period_start != billed_to + 1
),

unbilled as (
    select *
    from bills
    where period_start > billed_to
        -- Days between a departure and a return are not missing.
        and (
            customer_id not in (select customer_id from customers)
            or exists (
                from customers
                where customers.customer_id = bills.customer_id
                    and shared_days(valid_from, valid_to, billed_to + 1, period_start - 1) > 0
            )
        )
)

select
    'billing_gap' as code,
    message.billing_gap(customer := customer_id, first_day := billed_to + 1, last_day := period_start - 1) as message,
    'billing' as dataset, source_file, source_row, customer_id as subject
from unbilled
union all by name
select
    'billing_overlap' as code,
    message.billing_overlap(
        customer := customer_id, first_day := period_start, last_day := least(billed_to, period_end)
    ) as message,
    'billing' as dataset, source_file, source_row, customer_id as subject, customer_id,
    period_start as first_day, least(billed_to, period_end) as last_day
from bills
where period_start <= billed_to
