-- The outage rows whose values differ from those in their files.
-- Grain: one row per row_id.
-- Rule: A stage becomes its group, and a count becomes its peak.
-- Inputs: peak_counts, settings, stage_groups, standing_outages.
-- Empty without: stage_groups union all select 1 from peak_counts.
with restated as (
    select
        standing.* replace (
            stage."start" as "start", stage."end" as "end", stage.customers as customers, stage.kva as kva,
            stage.kw as kw, null::double as customer_minutes
        ),
        'stages' as edited_by
    from standing_outages as standing
    join stage_groups as stage using (row_id)
    union all
    select standing.* replace (peak.customers as customers), 'peak'
    from standing_outages as standing
    join peak_counts as peak using (row_id)
)

select restated.* replace (
    minutes_between("start", "end") as duration_minutes,
    timezone((select timezone from settings), "start")::date as local_day
)
from restated
