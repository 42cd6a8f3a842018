-- What each scope served in each period.
-- Grain: one row per scope, scope_id, period_kind, period_start.
-- Rule: The source with the lowest precedence wins.
-- Inputs: calendar, feeder_terms, whole_totals.
with chosen as (
    select
        scope, scope_id, period_kind, period_start,
        arg_min(total, precedence) filter (measure = 'customers') as customers_served,
        arg_min(total, precedence) filter (measure = 'kva') as kva_installed,
        arg_min(origin, precedence) filter (measure = 'customers') as customers_source,
        arg_min(origin, precedence) filter (measure = 'kva') as kva_source
    from whole_totals
    group by all
),

shares as (
    select
        substation, 'feeder' as scope, feeder_id as scope_id, period_kind, period_start,
        sum(shared_days(term_from, term_to, first_day, last_day)) / days as share,
        bool_or(is_listed) as is_listed
    from feeder_terms
    join calendar on term_from <= last_day and term_to >= first_day
    where substation is not null
    group by substation, feeder_id, period_kind, period_start, days
),

-- A substation is the sum of its feeders, each from its own source, and unknown if any of them is. A feeder that moves
-- is shared by its days.
substations as (
    select
        'substation' as scope, substation as scope_id, period_kind, period_start,
        if(bool_or(is_listed and customers_served is null), null, exact_sum(customers_served * share))
            as customers_served,
        if(bool_or(is_listed and kva_installed is null), null, exact_sum(kva_installed * share)) as kva_installed,
        'its feeders' as customers_source,
        'its feeders' as kva_source
    from shares
    left join chosen using (scope, scope_id, period_kind, period_start)
    group by substation, period_kind, period_start
)

select * from chosen
union all
select * from substations
