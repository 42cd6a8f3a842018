-- The customers and kVA of each scope in each period, from every source that gives them. The system also gets each
-- single day, for daily SAIDI.
-- Grain: one row per scope, scope_id, period_kind, period_start, measure, precedence.
-- Rule: A total is the mean over the days in the window. The precedence is: a setting by year, customers, load_points,
-- feeders, districts, a plain setting. A pack's year can lie across two of the utility's. If only one of those has a
-- setting, that comes last. A feeder or a district that is listed with a blank has no total in those periods.
-- Inputs: by_scope, calendar, customer_stays, district_terms, feeder_terms, known_scopes, observed_days, point_terms,
-- set_totals, settings, with_feeder_places.
with wanted as (
    select scope, scope_id, period_kind, period_start, first_day, last_day, days
    from known_scopes
    cross join calendar
    union all
    select 'system', 'all', 'day', day, day, day, 1 from observed_days
),

moves as (
    select
        null::varchar as substation, feeder_id, phase, district_id,
        unnest([first_day, last_day + 1]) as day, unnest([customers, -customers]) as change
    from with_feeder_places('customer_stays')
),

changes as (
    select scope, scope_id, day, sum(change) as change from by_scope('moves') group by all
),

from_customers as (
    select
        scope, scope_id, period_kind, period_start,
        sum(change * shared_days(changes.day, last_day, first_day, last_day)) / days as total
    from wanted
    join changes using (scope, scope_id)
    group by scope, scope_id, period_kind, period_start, days
),

point_stays as (
    select feeder_id, phase, district_id, customers, kva, term_from as first_day, term_to as last_day from point_terms
),

listed as (
    select
        'load_points' as origin, 3 as precedence, null::varchar as substation, feeder_id, phase, district_id,
        customers, kva, first_day as term_from, last_day as term_to
    from with_feeder_places('point_stays')
    union all
    select 'feeders', 4, null, feeder_id, null, district_id, customers, kva, term_from, term_to from feeder_terms
),

term_totals as (
    select
        origin, precedence, scope, scope_id, measure, term_from, term_to,
        exact_sum(case measure when 'customers' then customers else kva end) as total
    from by_scope('listed')
    cross join (values ('customers'), ('kva')) as measures (measure)
    group by origin, precedence, scope, scope_id, measure, term_from, term_to
    union all
    select 'districts', 5, 'district', district_id, 'customers', term_from, term_to, customers from district_terms
),

blank_terms as (
    select 'feeders' as origin, 'feeder' as scope, feeder_id as scope_id, measure, term_from, term_to
    from feeder_terms
    cross join (values ('customers'), ('kva')) as measures (measure)
    where is_listed and if(measure = 'kva', kva, customers) is null
    union all
    select 'districts', 'district', district_id, 'customers', term_from, term_to
    from district_terms
    where is_listed and customers is null
),

left_blank as (
    select origin, scope, scope_id, measure, period_kind, period_start
    from blank_terms
    semi join (from term_totals where total is not null) using (origin, scope, scope_id, measure)
    join calendar on term_from <= last_day and term_to >= first_day
),

from_lists as (
    select
        scope, scope_id, period_kind, period_start, measure,
        exact_sum(total * (shared_days(term_from, term_to, first_day, last_day) / days)) as total,
        origin, precedence
    from wanted
    join term_totals using (scope, scope_id)
    where term_totals.total is not null and term_from <= last_day and term_to >= first_day
    group by scope, scope_id, period_kind, period_start, measure, origin, precedence
),

set_years as (
    select
        measure, total, make_date(year, year_starts, 1) as year_from, end_of_period('year', year_from) as year_to
    from set_totals
    cross join settings
    where year is not null
),

from_set_years as (
    select
        scope, scope_id, period_kind, period_start, measure,
        coalesce(only_one(total), exact_sum(total * shared_days(year_from, year_to, first_day, last_day)) / days)
            as total,
        'the settings' as origin,
        if(sum(shared_days(year_from, year_to, first_day, last_day)) = days, 1, 7) as precedence
    from wanted
    join set_years on scope = 'system' and year_from <= last_day and year_to >= first_day
    group by scope, scope_id, period_kind, period_start, measure, days
)

select * from from_set_years
union all
select scope, scope_id, period_kind, period_start, measure, total, 'the settings', 6
from wanted
join set_totals on scope = 'system' and year is null
union all
select scope, scope_id, period_kind, period_start, 'customers', total, 'customers', 2 from from_customers
union all
select * from from_lists anti join left_blank using (origin, scope, scope_id, measure, period_kind, period_start)
