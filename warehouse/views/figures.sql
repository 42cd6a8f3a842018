with of_indices as (
    select
        *,
        unnest(['customers_served', 'saifi', 'saidi_minutes', 'caidi_minutes', 'asifi', 'asidi_minutes', 'fmit',
            'ttit_minutes', 'maifi', 'ens_kwh']) as figure,
        unnest([customers_served, saifi, saidi_minutes, caidi_minutes, asifi, asidi_minutes, fmit, ttit_minutes, maifi,
            ens_kwh]) as value
    from indices
),

of_packs as (
    select
        'compliance' as source, regulation, level, subject_id, period_start, period_end,
        unnest([indicator, indicator || ' limit', indicator || ' exceeded']) as figure,
        unnest([value, limit_value, exceeded::int]) as value
    from compliance
    union all
    select 'penalties', regulation, level, subject_id, period_start, period_end, 'amount', amount::double from penalties
    union all
    select
        'penalty_items', regulation, level, subject_id, period_start, period_end, penalty_items.rule,
        sum(penalty_items.amount)::double
    from penalty_items
    join penalties using (regulation, subject_id, period_start)
    where level = 'customer' and paid_rows is not null
    group by all
    union all
    select
        'incentives', regulation, coalesce(scope, 'system'), coalesce(scope_id, 'all'), period_start, period_end,
        'incentive ' || part, amount::double
    from incentives
)

select
    'indices' as source, '' as regulation, scope as level, scope_id as subject_id, period_kind, period_start,
    (period_start + to_months(case period_kind when 'month' then 1 when 'quarter' then 3 when 'semester' then 6 else 12
        end))::date - 1
        as period_end,
    basis, figure, value
from of_indices
union all
select 'regulation_indices', regulation, scope, scope_id, period_kind, period_start, period_end, '', indicator, value
from regulation_indices
union all
select
    source, regulation, level, subject_id,
    case date_diff('month', period_start, period_end) when 0 then 'month' when 2 then 'quarter' when 5 then 'semester'
        else 'year' end,
    period_start, period_end, '', figure, value
from of_packs
