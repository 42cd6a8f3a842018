-- Bills that were replaced, where the records do not show that they should be.
-- Empty without: replaced_bills where differs or has_other_document.
with files as (
    select batch, source_file, sha256, run, named_day from batches where dataset = 'billing'
),

merged as (
    select by_row_id from replaced_bills where differs group by by_row_id having count(distinct [bill_line]) > 1
),

doubts as (
    select
        case
            when differs and later.run = earlier.run and later.run > 0 and not coalesce(is_overtaken, false)
                and not coalesce(later.named_day > earlier.named_day, false)
                then 'bill_in_two_files'
            when has_other_document then 'bill_with_other_number'
            when is_overtaken or by_row_id in (from merged) then 'bill_partly_replaced'
        end as code,
        replaced_bills.*, earlier.source_file as earlier_file, earlier.sha256, later.source_file
    from replaced_bills
    join files as earlier using (batch)
    join files as later on later.batch = by_batch
    where (differs or has_other_document) and code is not null
)

select
    code,
    message.bill_in_two_files(
        customer := record_id, day := period_start, kwh := round(kwh)::bigint, row := source_row, file := earlier_file,
        later_kwh := round(by_kwh)::bigint, later_row := by_row, later_file := source_file
    ) as message,
    'billing' as dataset, source_file, by_row as source_row, record_id as subject,
    format('{} {} {}', record_id, period_start, by_kwh) as key,
    record_id as customer_id, period_start as first_day, period_end as last_day
from doubts
