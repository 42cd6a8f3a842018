-- The outage rows in force, for the models that do not need their events.
-- Grain: one row per row_id.
-- Rule: A valid row counts unless it was replaced or cancelled. An edited row counts as edited. A row that states no
-- weather takes that of its day.
-- Inputs: adverse_days, dropped_outages, edited_outages, valid_interruptions.
-- Not stored: it is large, and cheap to work out again.
with every_row as not materialized (
    select *, null::varchar as edited_by from valid_interruptions anti join edited_outages using (row_id)
    union all
    select * exclude (event_key) from edited_outages
)

select
    * replace (coalesce(weather, if(local_day in (from adverse_days), 'adverse', 'normal')) as weather),
    every_row.weather as stated_weather,
    "start" as started_at, "end" as ended_at
from every_row
anti join dropped_outages using (row_id)
