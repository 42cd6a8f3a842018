-- The load points of each scope, and its mean load in each period.
-- Grain: one row per scope, scope_id, period_kind, period_start.
-- Rule: A load point's load is its average_kw, or else what its customers were billed.
-- Inputs: billed_loads, by_cell, by_scope, cohort_links, known_scopes, load_points, periods.
with listed as (
    select scope, scope_id, count(*) as load_points_installed, exact_sum(average_kw) as kw
    from by_scope('load_points')
    group by scope, scope_id
),

billed_places as (
    select links.feeder_id, links.phase, links.first_day, links.last_day, year, exact_sum(kw) as kw
    from cohort_links as links
    join billed_loads using (cohort)
    left join load_points using (load_point_id)
    where load_points.average_kw is null
    group by all
),

monthly as (
    select
        feeder_id, phase, period_start as month,
        exact_sum(kw * shared_days(places.first_day, places.last_day, periods.first_day, periods.last_day)) as kw_days
    from billed_places as places
    join periods on period_kind = 'month' and year(period_start) = year
    group by feeder_id, phase, period_start
),

billed as (
    select scope, scope_id, period_kind, period_start, exact_sum(kw_days) as kw_days
    from by_cell('monthly')
    group by scope, scope_id, period_kind, period_start
)

select
    scope, scope_id, period_kind, period_start, load_points_installed,
    coalesce(listed.kw + kw_days / days, listed.kw, kw_days / days) as kw_demanded
from known_scopes
cross join periods
left join listed using (scope, scope_id)
left join billed using (scope, scope_id, period_kind, period_start)
