-- Each way of cutting a year adds up to the system's figure: by period, by place, by day, by cause and by span.
with yearly as (
    select
        basis, year(period_start) as year, month(period_start) as year_starts, customer_interruptions, customer_minutes
    from indices
    where scope = 'system' and period_kind = 'year'
),

span_days as (
    select
        in_all, in_forced, in_planned, in_excluding_major_events, local_day, feeder_id is null as lacks_feeder,
        district_id is null as lacks_district,
        sum(customers) as customers, sum(customer_minutes) as customer_minutes
    from spans
    where sustained
    group by all
),

parts as (
    select period_kind as cut, basis, period_start as day, customer_interruptions as customers, customer_minutes
    from indices
    where scope = 'system'
    union all
    select scope, basis, period_start, customer_interruptions, customer_minutes
    from indices
    where scope in ('feeder', 'district') and period_kind = 'year'
    union all
    select 'feeder', basis, local_day, customers, customer_minutes from by_basis('span_days') where lacks_feeder
    union all
    select 'district', basis, local_day, customers, customer_minutes from by_basis('span_days') where lacks_district
    union all
    select 'day', 'all', day, customer_interruptions, customer_minutes from daily_indices
    union all
    select 'breakdown by ' || dimension, basis, period_start, customer_interruptions, customer_minutes
    from breakdowns
    where period_kind = 'year'
    union all
    select 'span', basis, local_day, customers, customer_minutes from by_basis('span_days')
),

totals as (
    select
        cut, basis, year_of(day, year_starts) as year, sum(customers) as customers, sum(customer_minutes) as minutes
    from parts
    cross join (select min(year_starts) as year_starts from yearly)
    group by all
)

select *
from totals
left join yearly using (basis, year)
where coalesce(customers, 0) != coalesce(customer_interruptions, 0)
    or abs(coalesce(minutes, 0) - coalesce(customer_minutes, 0)) > 1e-6 + 1e-9 * coalesce(minutes, 0)
