-- Gaps and overlaps in the bills of an account, and credit notes that took the place of a bill.
with gaps as (
    select *
    from irregular_bills as in_order
    where period_start > billed_to + 1
        -- Days between a departure and a return are not missing.
        and (
            customer_id not in (select customer_id from customers)
            or exists (
                from customers
                where customers.customer_id = in_order.customer_id
                    and shared_days(connected_from, valid_to, billed_to + 1, period_start - 1) > 0
            )
        )
),

replacing_credits as (
    select credit.*
    from billing as credit
    semi join (from replaced_bills where kwh >= 0) as earlier
        on earlier.record_id = credit.customer_id and earlier.period_start = credit.period_start
    where credit.kwh < 0
)

select
    'billing_gap' as code,
    format('Account {} has no bill from {} to {}.', customer_id, billed_to + 1, period_start - 1) as message,
    'billing' as dataset, source_file, source_row, customer_id as subject
from gaps
union all
select
    'billing_overlap',
    format('Account {} is billed twice from {} to {}. Both bills count.', customer_id, period_start,
        least(billed_to, period_end)),
    'billing', source_file, source_row, customer_id
from irregular_bills
where period_start <= billed_to
union all
select
    'credit_replaces_bill',
    format('A credit note of account {} replaced the bill that starts on {}, and was not added to it.', customer_id,
        period_start),
    'billing', source_file, source_row, customer_id
from replacing_credits
