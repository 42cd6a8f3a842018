-- Gaps and overlaps in the bills of an account.
-- Empty without: irregular_bills.
with bills as materialized (
    select *, period_start = billed_to and period_end > billed_to and end_day is null as shares_a_day
    from irregular_bills
    join (select delivery, source_file, min(end_day) as end_day from batches where dataset = 'billing' group by all)
        using (delivery, source_file)
    where period_start != billed_to + 1
),

gaps as (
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
    format('Account {} has no bill from {} to {}.', customer_id, billed_to + 1, period_start - 1) as message,
    'billing' as dataset, source_file, source_row, customer_id as subject
from gaps
union all
select
    'billing_overlap',
    format('Account {} is billed twice from {} to {}. Both bills count.', customer_id, period_start,
        least(billed_to, period_end)),
    'billing', source_file, source_row, customer_id
from bills
where period_start <= billed_to and not shares_a_day
union all
select
    'bills_share_a_day',
    format(
        plural(
            count(*),
            '{} has {:t,} {bill that starts|bills that start} on the day on which the one before ends, such as that'
            || ' of {} in row {}. That day counts twice.'
        ),
        source_file, count(*), arg_min(customer_id, source_row), min(source_row)
    ),
    'billing', source_file, min(source_row), arg_min(customer_id, source_row)
from bills
where shares_a_day
group by delivery, source_file
