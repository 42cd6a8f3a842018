-- The customers and kVA of each scope in each period, from every source that gives them. The system also gets each
-- single day, for daily SAIDI.
-- Grain: one row per scope, scope_id, period_kind, period_start, measure, precedence.
-- Rule: A total is the mean over the observed days. The precedence is: a setting by year, customers, load_points,
-- feeders, a plain setting.
-- Inputs: by_scope, customer_stays, feeder_terms, known_scopes, observed_days, periods, point_terms, set_totals.
with wanted as (
    select scope, scope_id, period_kind, period_start, first_day, last_day, days
    from known_scopes
    cross join periods
    union all
    select 'system', 'all', 'day', day, day, day, 1 from observed_days
),

moves as (
    select
        null::varchar as substation, feeder_id, phase,
        unnest([first_day, last_day + 1]) as day, unnest([customers, -customers]) as change
    from customer_stays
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

listed as (
    select
        'load_points' as origin, 3 as precedence, null::varchar as substation, feeder_id, phase, customers, kva,
        term_from, term_to
    from point_terms
    union all
    select 'feeders', 4, null, feeder_id, null, customers, kva, term_from, term_to from feeder_terms
),

term_totals as (
    select
        origin, precedence, scope, scope_id, measure, term_from, term_to,
        exact_sum(case measure when 'customers' then customers else kva end) as total
    from by_scope('listed')
    cross join (values ('customers'), ('kva')) as measures (measure)
    group by origin, precedence, scope, scope_id, measure, term_from, term_to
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
)

select
    scope, scope_id, period_kind, period_start, measure, total,
    'the settings' as origin,
    case when set_totals.year is null then 5 else 1 end as precedence
from wanted
join set_totals on scope = 'system' and coalesce(set_totals.year = year(period_start), true)
union all
select scope, scope_id, period_kind, period_start, 'customers', total, 'customers', 2 from from_customers
union all
select * from from_lists
