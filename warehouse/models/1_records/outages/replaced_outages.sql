-- The valid outage rows that another row replaces.
-- Grain: one row per row_id.
-- Rule: Only the newest version of an event counts, and none counts once a file has deleted the event.
-- Inputs: event_rows, events_in_restated_spans, missing_events, ordered_versions, outage_files, outdated_rows,
-- repeated_versions, replaced_steps, skipped_versions, unticketed_twins.
-- Empty without: events_in_restated_spans; missing_events; outdated_rows; repeated_versions; skipped_versions; unticketed_twins.
with deleted as (
    select event_key, batch, restating_batch from events_in_restated_spans where is_dropped
),

versions as (
    select event_key, batch, restating_batch, coalesce(restating_batch, newest_batch) as by_batch
    from (from repeated_versions where batch != newest_batch)
    full join deleted using (event_key, batch)
),

grounds as (
    select
        row_id, 1 as rank, by_batch,
        if(restating_batch is null, 'another version of the ticket', 'deleted by a cumulative export') as ground
    from event_rows
    join versions using (event_key, batch)
    union all
    select row_id, 2, by_batch, 'another version of the row' from replaced_steps
    union all
    select row_id, 3, batch, if(is_older, 'a newer version in its file', 'a repeat') from outdated_rows
    union all
    select event_rows.row_id, 4, missing.batch, 'deleted by a cumulative export'
    from event_rows
    join (from missing_events where is_deleted) as missing using (event_key)
    left join (select event_key, batch, series, was_seen and not is_newer as is_old from ordered_versions) as version
        on version.event_key = event_rows.event_key and version.batch = event_rows.batch
    join (select batch, series from outage_files) as deleting on deleting.batch = missing.batch
    -- An old copy under another name does not bring it back.
    where event_rows.batch < missing.batch or (is_old and version.series != deleting.series)
    union all
    select row_id, 5, by_batch, 'left out by skip in a later file' from skipped_versions where setting = 'skip'
    union all
    select row_id, 6, by_batch, 'another version of the row' from unticketed_twins where is_closed
)

select row_id, arg_min(by_batch, (rank, by_batch)) as by_batch, arg_min(ground, rank) as ground
from grounds
group by row_id
