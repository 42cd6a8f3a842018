-- The standing outage rows that are cancelled.
-- Grain: one row per row_id.
-- Rule: A version with a cancelled row removes its whole ticket, and counts nowhere itself.
-- Inputs: repeated_versions, standing_outages, valid_interruptions.
-- Empty without: valid_interruptions where cancelled.
select row_id, batch as by_batch, 'cancelled' as ground
from standing_outages
left join (select event_key, batch, is_cancelled from repeated_versions where is_cancelled) using (event_key, batch)
where cancelled or is_cancelled
