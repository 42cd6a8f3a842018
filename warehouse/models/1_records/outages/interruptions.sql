-- The outage rows in force, each with its event.
-- Grain: one row per row_id.
-- Rule: A row whose ticket is in no other row is an event by itself.
-- Inputs: current_outages, event_keys.
-- Not stored: it is large, and cheap to work out again.
select current_outages.*, coalesce(event_keys.event_key, row_id) as event_key
from current_outages
left join event_keys using (row_id)
