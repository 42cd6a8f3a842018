-- The valid outage rows that are not in force.
-- Grain: one row per row_id.
-- Rule: Only the newest version of an event counts, and none counts once a file has deleted the event.
-- Inputs: event_rows, events_in_restated_spans, repeated_versions.
-- Empty without: repeated_versions where batch != newest_batch union all select 1 from events_in_restated_spans.
with deleted as (
    select event_key, batch, restating_batch from events_in_restated_spans where is_dropped
),

replaced as (
    select event_key, batch, coalesce(restating_batch, newest_batch) as by_batch
    from (from repeated_versions where batch != newest_batch)
    full join deleted using (event_key, batch)
)

select row_id, batch, source_sheet, source_row, event_id as record_id, by_batch
from event_rows
join replaced using (event_key, batch)
