-- The valid outage rows that are not in force.
-- Grain: one row per row_id.
-- Rule: They are replaced, cancelled or impossible.
-- Inputs: cancelled_outages, impossible_outages, replaced_outages, valid_interruptions.
-- Empty without: replaced_outages; cancelled_outages; impossible_outages.
with dropped as (
    from replaced_outages
    union all
    from cancelled_outages
    union all
    select row_id, null, 'rejected' from impossible_outages
)

select row_id, batch, source_sheet, source_row, event_id as record_id, by_batch, ground
from valid_interruptions
join dropped using (row_id)
