-- What became of every row of every file.
-- Grain: one row per dataset, batch.
-- Rule: The rows that are neither set aside nor rejected are current. A check holds their count against the published
-- tables.
-- Inputs: batches, rejected_rows, set_aside_rows.
with fates as (
    select dataset, batch, status from set_aside_rows
    union all
    select dataset, batch, status from rejected_rows
)

select
    batches.*,
    count(*) filter (status = 'superseded') + any_value(rows_corrected) as rows_superseded,
    count(*) filter (status = 'duplicate') + any_value(rows_unchanged) as rows_duplicate,
    count(*) filter (status = 'skipped') as rows_skipped,
    count(*) filter (status = 'rejected') as rows_rejected,
    any_value(rows_read - rows_corrected - rows_unchanged) - count(status) as rows_current
from batches
left join fates using (dataset, batch)
group by all
