-- Each valid outage row, in any delivery, with its event.
-- Grain: one row per row_id.
-- Rule: A row whose ticket is in no other row is an event by itself.
-- Inputs: event_keys, valid_interruptions.
-- Not stored: it is large, and cheap to work out again.
select valid_interruptions.*, coalesce(event_keys.event_key, row_id) as event_key
from valid_interruptions
left join event_keys using (row_id)
