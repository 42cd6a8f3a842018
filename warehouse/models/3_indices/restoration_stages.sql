-- The mean and the 90th percentile of each stage of restoration.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis, stage.
-- Rule: An event counts once in each place that it reached, in the period of its start. A stage whose times are out of
-- order is left out.
-- Inputs: by_cell, daily_indices, event_stages, feeder_terms, hits, stated_spans.
-- Empty without: event_stages.
with places as (
    select event_key, feeder_id, phase, district_id from hits semi join event_stages using (event_key)
    union
    select event_key, feeder_id, phase, district_id from stated_spans semi join event_stages using (event_key)
),

placed as (
    select
        event_key, stage, minutes, major_event, date_trunc('month', local_day)::date as month, substation,
        places.feeder_id, places.phase, places.district_id
    from event_stages
    join (select day, major_event from daily_indices) on day = local_day
    left join places using (event_key)
    left join feeder_terms on feeder_terms.feeder_id = places.feeder_id and local_day between term_from and term_to
    where minutes >= 0
),

in_cells as (
    select distinct scope, scope_id, period_kind, period_start, event_key, stage, minutes, major_event
    from by_cell('placed')
)

select
    scope, scope_id, period_kind, period_start, basis, stage,
    count(*) as events, exact_mean(minutes) as mean_minutes, quantile_cont(minutes, 0.9) as p90_minutes
from in_cells
cross join (values ('all'), ('forced'), ('excluding_major_events')) as bases (basis)
where basis != 'excluding_major_events' or not major_event
group by all
