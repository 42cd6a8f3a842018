-- The distinct events of each cell that have a sustained span, and their mean length.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis.
-- Rule: An event that is split over several months or places counts once in a cell that holds several of them.
-- Inputs: by_basis, by_cell, span_months.
with monthly as (
    select
        basis, substation, feeder_id, phase, district_id, month, split_event,
        sum(events) as events, if(split_event is null, exact_sum(event_minutes), max(event_minutes)) as minutes
    from by_basis('span_months')
    where sustained
    group by basis, substation, feeder_id, phase, district_id, month, split_event
),

once_each as (
    select
        scope, scope_id, period_kind, period_start, basis,
        if(split_event is null, sum(events), 1) as events,
        if(split_event is null, exact_sum(minutes), max(minutes)) as minutes
    from by_cell('monthly')
    group by scope, scope_id, period_kind, period_start, basis, split_event
)

select
    scope, scope_id, period_kind, period_start, basis,
    sum(events)::bigint as events,
    ratio(exact_sum(minutes), sum(events) filter (minutes is not null)) as tma_minutes
from once_each
group by scope, scope_id, period_kind, period_start, basis
