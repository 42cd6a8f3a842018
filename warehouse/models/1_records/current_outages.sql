-- The outage rows in force, for the models that do not need their events.
-- Grain: one row per row_id.
-- Rule: A valid row counts unless a later file replaced or deleted its event.
-- Inputs: replaced_outages, valid_interruptions.
-- Not stored: it is large, and cheap to work out again.
select *, "start" as started_at, "end" as ended_at
from valid_interruptions
anti join replaced_outages using (row_id)
