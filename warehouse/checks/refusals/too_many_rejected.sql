-- A file with more than a few rejected rows that are also too large a share of it. And a file with no valid row, if its
-- source has never delivered one. A fault in a parameter of prediction never holds back the history, so it does not
-- count here. A file that an earlier run accepted stays, and its rejected rows put its figures in doubt.
with unused as (
    select
        dataset, batch,
        count(*) filter (status = 'skipped') as skipped,
        count(*) filter (not is_spared) as unusable,
        count(*) filter (status = 'rejected' and not is_spared) as rejected,
        arg_min(message.rejected_row(row := source_row, reason := stored_message(fault, fault_json)), row_id, 3)
            filter (status = 'rejected') as reasons
    from (
        select *, dataset = 'components' and coalesce(column_name in (from prediction_columns), false) as is_spared
        from unused_rows
    )
    group by all
),

judged as (
    select
        *,
        rows_read - skipped as considered,
        sum(rows_read - coalesce(unusable, 0)) over (partition by dataset, source) = 0 as has_never_delivered
    from batches
    left join unused using (dataset, batch)
)

select
    coalesce(
        emptiness,
        message.too_many_rejected(
            file := dataset || '/' || source_file, rejected := rejected, rows := considered, reasons := reasons
        )['json']::varchar
    ),
    dataset, delivery
from judged
cross join settings
where not is_held and (
    (has_never_delivered and (rejected > 0 or emptiness is not null))
    or (rejected > tolerated_rows and rejected / considered > max_rejected_share)
)
order by dataset, batch
