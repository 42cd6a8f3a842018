-- The load points of each scope, and its mean load in each period.
-- Grain: one row per scope, scope_id, period_kind, period_start.
-- Rule: A load point's load is its average_kw, or else what its customers were billed. Both figures are means over
-- the period's days in the window.
-- Inputs: billed_loads, by_scope, calendar, cohort_links, known_scopes, periods, point_terms, with_feeder_places.
with point_stays as (
    select
        feeder_id, phase, district_id, term_from as first_day, term_to as last_day,
        count(*) as points, exact_sum(average_kw) as kw
    from point_terms
    where is_listed
    group by all
),

placed_points as (
    select * from with_feeder_places('point_stays')
),

listed as (
    select
        scope, scope_id, period_kind, period_start,
        exact_sum(points * share) as load_points_installed, exact_sum(kw * share) as kw
    from (
        select
            stays.*, period_kind, period_start,
            shared_days(stays.first_day, stays.last_day, periods.first_day, periods.last_day) / days as share
        from by_scope('placed_points') as stays
        cross join calendar as periods
    )
    where share > 0
    group by scope, scope_id, period_kind, period_start
),

billed_places as (
    select feeder_id, phase, district_id, first_day, last_day, year, exact_sum(kw) as kw
    from billed_loads
    join (from cohort_links where average_kw is null) using (cohort)
    group by all
),

monthly as (
    select
        substation, feeder_id, phase, district_id, period_start as month,
        exact_sum(kw * shared_days(places.first_day, places.last_day, periods.first_day, periods.last_day)) as kw_days
    from with_feeder_places('billed_places') as places
    join periods on period_kind = 'month' and year(period_start) = year
    group by substation, feeder_id, phase, district_id, period_start
),

-- A month that lies wholly in a gap is in no period.
months as (
    select period_kind, period_start, month, sum(days) over (partition by period_kind, period_start) as days_of_months
    from (select period_kind, period_start, unnest(months) as month from calendar)
    join (select period_start as month, days from periods where period_kind = 'month') using (month)
),

billed as (
    select scope, scope_id, period_kind, period_start, exact_sum(kw_days) / days_of_months as kw
    from by_scope('monthly')
    join months using (month)
    group by scope, scope_id, period_kind, period_start, days_of_months
)

select
    scope, scope_id, period_kind, period_start, load_points_installed,
    coalesce(listed.kw + billed.kw, listed.kw, billed.kw) as kw_demanded
from known_scopes
cross join calendar
left join listed using (scope, scope_id, period_kind, period_start)
left join billed using (scope, scope_id, period_kind, period_start)
