-- The standing outage rows of the tickets that adjustments name, before those apply.
-- Grain: one row per row_id.
-- Rule: A row is cancelled if any row of its version is.
-- Inputs: adjustment_versions, event_rows, restated_outages, singled_out_rows, standing_outages.
-- Empty without: adjustment_versions.
with named as (
    select *, null::varchar as edited_by from standing_outages anti join restated_outages using (row_id)
    union all
    select * from restated_outages
)

select * replace (bool_or(cancelled) over (partition by event_key, batch) as cancelled)
from named
where event_id in (select event_id from adjustment_versions)
    or event_key in (select event_key from event_rows semi join singled_out_rows using (row_id))
