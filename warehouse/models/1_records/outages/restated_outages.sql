-- The outage rows to which the settings of their source give other values.
-- Grain: one row per row_id.
-- Rule: A stage becomes its group, and a count becomes its peak.
-- Inputs: peak_counts, stage_groups, standing_outages.
-- Empty without: stage_groups union all select 1 from peak_counts.
select
    standing.* replace (
        stage."start" as "start", stage."end" as "end", minutes_between(stage."start", stage."end") as duration_minutes,
        stage.customers as customers, stage.kva as kva, stage.kw as kw, null::double as customer_minutes
    ),
    'stages' as edited_by
from standing_outages as standing
join stage_groups as stage using (row_id)
union all
select standing.* replace (peak.customers as customers), 'peak'
from standing_outages as standing
join peak_counts as peak using (row_id)
