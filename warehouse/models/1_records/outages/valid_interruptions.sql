-- The valid outage rows of every delivery.
-- Grain: one row per row_id.
-- Rule: They are the rows that reading accepted.
-- Inputs: read_interruptions.
-- Not stored: it is large, and cheap to work out again.
select *, if(event_id is null, values_hash, null) as content from read_interruptions
