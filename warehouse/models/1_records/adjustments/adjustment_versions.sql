-- Each valid adjustment, and whether a later one replaces it.
-- Grain: one row per row_id.
-- Rule: A later row for the same ticket or row, field and who replaces the earlier one. A row that is only delivered
-- again keeps the run in which it first came.
-- Inputs: batches, valid_adjustments.
select
    valid_adjustments.*,
    row_id = max(row_id) over same_subject as is_current,
    max(batch) over same_subject as by_batch,
    min(run) over (partition by event_id, field, who, event_day, outage_row, value, reason, author, made_at)
        as first_run
from valid_adjustments
join (select batch, run from batches where dataset = 'adjustments') using (batch)
window same_subject as (partition by event_id, field, who, event_day, outage_file, outage_row, outage_sha256)
