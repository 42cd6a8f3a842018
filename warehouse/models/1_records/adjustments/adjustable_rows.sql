-- The standing outage rows of the tickets that adjustments name, before those apply.
-- Grain: one row per row_id.
-- Rule: A row is cancelled if any row of its version is.
-- Inputs: adjustment_versions, restated_outages, standing_outages.
-- Empty without: adjustment_versions.
with named as (
    select *, null::varchar as edited_by from standing_outages anti join restated_outages using (row_id)
    union all
    select * from restated_outages
)

select * replace (bool_or(cancelled) over (partition by event_key, batch) as cancelled)
from named
semi join adjustment_versions using (event_id)
