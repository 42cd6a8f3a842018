-- Each event, as each file gave it.
-- Grain: one row per event_key, batch.
-- Rule: An event of one row has one version, which is the newest.
-- Inputs: event_keys, repeated_versions, valid_interruptions.
-- Not stored: it is large, and cheap to work out again.
select * from repeated_versions
union all by name
select
    row_id as event_key, batch, family, event_id, "start" as first_start, coalesce("end", 'infinity') as last_end,
    updated_at, false as stale, batch as newest_batch
from valid_interruptions
anti join event_keys using (row_id)
