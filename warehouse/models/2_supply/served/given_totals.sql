-- The customers and kVA of each scope in each period, from every source that gives them. The system also gets each
-- single day, for daily SAIDI.
-- Grain: one row per scope, scope_id, period_kind, period_start, measure, precedence.
-- Rule: A total is the mean over the observed days. The precedence is: a setting by year, customers, load_points,
-- feeders, a plain setting.
-- Inputs: by_scope, customer_stays, feeders, known_scopes, load_points, observed_days, periods, set_totals.
with wanted as (
    select scope, scope_id, period_kind, period_start, first_day, last_day, days
    from known_scopes
    cross join periods
    union all
    select 'system', 'all', 'day', day, day, day, 1 from observed_days
),

moves as (
    select feeder_id, phase, unnest([first_day, last_day + 1]) as day, unnest([customers, -customers]) as change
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

phased_feeders as (
    select *, null::varchar as phase from feeders
),

listed as (
    select 'load_points' as origin, 3 as precedence, scope, scope_id, customers, kva from by_scope('load_points')
    union all
    select 'feeders', 4, scope, scope_id, customers, kva from by_scope('phased_feeders')
),

from_lists as (
    select
        origin, precedence, scope, scope_id, measure,
        exact_sum(case measure when 'customers' then customers else kva end) as total
    from listed
    cross join (values ('customers'), ('kva')) as measures (measure)
    group by origin, precedence, scope, scope_id, measure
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
select scope, scope_id, period_kind, period_start, measure, total, origin, precedence
from wanted
join from_lists using (scope, scope_id)
where total is not null
