-- The outage rows in force, each with its event.
-- Grain: one row per row_id.
-- Rule: A valid row counts unless a later file replaced or deleted its event.
-- Inputs: event_rows, replaced_outages.
-- Not stored: it is large, and cheap to work out again.
select *, "start" as started_at, "end" as ended_at
from event_rows
anti join replaced_outages using (row_id)
