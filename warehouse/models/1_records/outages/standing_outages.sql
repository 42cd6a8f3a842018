-- The outage rows that no other row replaces, with the values that their files give.
-- Grain: one row per row_id.
-- Rule: Edits and cancellations are not applied yet.
-- Inputs: event_rows, replaced_outages.
-- Not stored: it is large, and cheap to work out again.
select *
from event_rows
anti join replaced_outages using (row_id)
