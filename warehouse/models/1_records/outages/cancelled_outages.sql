-- The standing outage rows that are cancelled.
-- Grain: one row per row_id.
-- Rule: A version with a cancelled row removes its whole ticket, and counts nowhere itself. An adjustment wins over it.
-- Inputs: adjusted_rows, repeated_versions, standing_outages, valid_interruptions.
-- Empty without: valid_interruptions where cancelled; adjusted_rows where field = 'cancelled'.
with ruled as (
    select row_id, typed_value = 'true' as is_ruled_out
    from adjusted_rows
    where field = 'cancelled' and outcome = 'applied'
)

select
    row_id,
    if(is_ruled_out, null, batch) as by_batch,
    if(is_ruled_out, 'cancelled by an adjustment', 'cancelled') as ground
from standing_outages
left join (select event_key, batch, is_cancelled from repeated_versions where is_cancelled) using (event_key, batch)
left join ruled using (row_id)
where coalesce(is_ruled_out, cancelled or is_cancelled)
