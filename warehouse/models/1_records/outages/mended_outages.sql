-- The rejected outage rows that count after all.
-- Grain: one row per row_id.
-- Rule: None yet.
-- Inputs: read_interruptions.
select * from read_interruptions limit 0
