-- Rows that replaced a bill, and may have been meant to add to it.
-- Empty without: replaced_bills where bill_line is null.
with files as (
    select batch, source_file, run from batches where dataset = 'billing'
),

doubts as (
    select
        if(kwh >= 0 and by_kwh < 0, 'credit_replaces_bill', 'bill_in_two_files') as code,
        later.batch, later.source_file, record_id, period_start
    from replaced_bills
    join files as earlier using (batch)
    join files as later on later.batch = by_batch
    where bill_line is null and kwh != by_kwh
        and ((kwh >= 0 and by_kwh < 0) or (later.run = earlier.run and later.run > 0))
)

select
    code,
    format(
        '{} has {:t,} {}, instead of adding to it. One is for account {} from {}.', source_file, count(*),
        plural(count(*), if(code = 'credit_replaces_bill', 'negative {row|rows} that replaced a bill',
            '{row|rows} that replaced a bill of another file of the same run')),
        min(record_id), arg_min(period_start, (record_id, period_start))
    ) as message,
    'billing' as dataset, source_file, min(record_id) as subject
from doubts
group by code, batch, source_file
