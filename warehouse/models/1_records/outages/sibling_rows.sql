-- The valid outage rows whose ticket has other rows in the same file.
-- Grain: one row per row_id.
-- Rule: A step is the rows of a ticket that have one step_id and place.
-- Inputs: event_keys, outage_files, valid_interruptions.
-- Empty without: event_keys.
select
    row_id, event_key, batch, source_name, styles, "start", "end", customers, kva, customer_minutes, updated_at,
    values_hash, cancelled, hash(step_id, place_of(outage)) as step
from valid_interruptions as outage
join event_keys using (row_id)
join (select batch, source_name, styles from outage_files) using (batch)
where event_id is not null
qualify count(*) over (partition by event_key, batch) > 1
