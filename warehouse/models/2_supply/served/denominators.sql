-- What each scope served in each period.
-- Grain: one row per scope, scope_id, period_kind, period_start.
-- Rule: The source with the lowest precedence wins.
-- Inputs: feeders, given_totals, periods.
with chosen as (
    select
        scope, scope_id, period_kind, period_start,
        arg_min(total, precedence) filter (measure = 'customers') as customers_served,
        arg_min(total, precedence) filter (measure = 'kva') as kva_installed,
        arg_min(origin, precedence) filter (measure = 'customers') as customers_source,
        arg_min(origin, precedence) filter (measure = 'kva') as kva_source
    from given_totals
    where scope != 'substation'
    group by all
),

-- A substation is the sum of its feeders, each from its own source, and unknown if any of them is.
substations as (
    select
        'substation' as scope, substation as scope_id, periods.period_kind, periods.period_start,
        case when count(customers_served) = count(*) then exact_sum(customers_served) end as customers_served,
        case when count(kva_installed) = count(*) then exact_sum(kva_installed) end as kva_installed,
        'its feeders' as customers_source,
        'its feeders' as kva_source
    from feeders
    cross join periods
    left join chosen
        on chosen.scope = 'feeder' and chosen.scope_id = feeders.feeder_id
        and chosen.period_kind = periods.period_kind and chosen.period_start = periods.period_start
    where substation is not null
    group by substation, periods.period_kind, periods.period_start
)

select * from chosen
union all
select * from substations
