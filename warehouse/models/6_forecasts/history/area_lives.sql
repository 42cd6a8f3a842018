-- When each area began and whether it has ended, as far as today's records show.
-- Grain: one row per scope, scope_id.
-- Rule: An area begins when its first component enters service. If it is too busy to have been silent by chance since
-- then, it begins with its first event. It never begins after that. Its count of customers holds from the month after
-- the last in which it had none, or far fewer than today. It has ended if it had customers once, and has none now.
-- Inputs: area_years, assets, observed, observed_days, periods, unmarked_indices.
-- Empty without: area_years.
with seen as (
    select
        scope, scope_id, min(first_event) as began, min(exposed_from) as exposed_from,
        sum(days_hit) filter (basis != 'all') as calm_days_hit
    from area_years
    where figure = 'events'
    group by all
),

built as (
    select 'feeder' as scope, feeder_id as scope_id, min(coalesce(in_service_from, date '0001-01-01')) as built_on
    from assets
    group by all
),

months as (
    select
        scope, scope_id, period_start, customers_served,
        arg_max_null(customers_served, period_start) over (partition by scope, scope_id) as served_now
    from unmarked_indices
    semi join periods using (period_kind, period_start)
    where period_kind = 'month' and basis = 'all'
),

counts as (
    select
        scope, scope_id,
        last_day(max(period_start) filter (is_far_smaller(coalesce(customers_served, 0), served_now))) + 1
            as counted_from,
        scope != 'system' and bool_or(customers_served > 0) and not coalesce(max(served_now) > 0, false) as has_ended
    from months
    group by scope, scope_id
),

dated as (
    select
        *,
        greatest(built_on, exposed_from) as exists_from,
        if(looks_new(calm_days_hit, began, exists_from, last_day), began, least(exists_from, began)) as first_known
    from seen
    left join built using (scope, scope_id)
    cross join observed
)

select
    scope, scope_id, counted_from, coalesce(has_ended, false) as has_ended,
    if(scope != 'system' and first_known > (select min(day) from observed_days), first_known, null) as starts_on
from dated
join counts using (scope, scope_id)
