-- The valid outage rows of every delivery.
-- Grain: one row per row_id.
-- Rule: They are those that reading accepted, and those that were mended.
-- Inputs: mended_outages, read_interruptions.
-- Not stored: it is large, and cheap to work out again.
select * from read_interruptions
union all by name
select * from mended_outages
