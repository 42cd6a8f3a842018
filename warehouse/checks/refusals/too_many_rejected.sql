-- A file with no valid row, or with more than a few rejected rows that are also too large a share of it.
-- A fault in a parameter of prediction never holds back the history, so it does not count here.
with judged as (
    select
        dataset, batch,
        any_value(rows_read) - count(*) filter (status = 'skipped') as considered,
        any_value(rows_read) - count(*) filter (not is_spared) as valid,
        count(*) filter (status = 'rejected' and not is_spared) as rejected
    from (
        select *, dataset = 'components' and coalesce(column_name in (from prediction_columns), false) as is_spared
        from unused_rows
    )
    join batches using (dataset, batch)
    group by all
),

examples as (
    select dataset, batch, arg_min(format('  row {}: {}', source_row, reason), row_id, 3) as reasons
    from rejected_rows
    group by all
)

select
    format('{}/{}: {} of its {} rows cannot be true, so the file is refused.', dataset, source_file, rejected,
        considered)
    || chr(10) || array_to_string(reasons, chr(10)) || chr(10)
    || 'Correct the export or its [sources] block, leave rows out with skip, or raise max_rejected_share. '
    || 'If the ledger already holds the file, `gridledger withdraw` takes it back.'
from judged
join examples using (dataset, batch)
join batches using (dataset, batch)
cross join settings
where valid = 0 or (rejected > tolerated_rows and rejected / considered > max_rejected_share)
order by dataset, batch
