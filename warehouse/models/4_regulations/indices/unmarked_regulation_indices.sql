-- The indices of the system, each district and each feeder, as each pack counts them.
-- Grain: one row per regulation, scope, scope_id, period_kind, period_start, indicator.
-- Rule: An index is a sum over what was served. Where nothing happened, the sum is zero. The indices by kVA are given
-- where the kVA is known, and the normalised ones for the system. Where a year has rows and none names a district, the
-- districts' sums are unknown. The same holds for feeders.
-- Inputs: denominators, known_scopes, normalised_half_hours, pack_periods, pack_sums, packs, reported_periods.
with monthly as (
    select
        regulation, date_trunc('month', local_day)::date as month, feeder_id, district_id, is_apart,
        {% for one in pack_indices if one.variant != "normalised" %}
        exact_sum({{ one.summed }}) as {{ one.summed }},
        {% endfor %}
    from pack_sums
    join pack_periods using (rule)
    where in_force and local_day between first_day and last_day
    group by all
),

amounts as (
    select
        regulation, month, unnest(['system', 'district', 'feeder']) as scope,
        unnest(['all', district_id, feeder_id]) as scope_id, indicator, amount
    from (
        select
            *,
            unnest(if(is_apart, {{ indicators(variant="planned") }}, {{ indicators(variant=None) }})) as indicator,
            unnest(if(is_apart, {{ sums(variant="planned") }}, {{ sums(variant=None) }})) as amount
        from monthly
    )
    union all
    select regulation, local_day, 'system', 'all', indicator, normalised_amount from normalised_half_hours
),

sums as (
    select
        regulation, scope, scope_id, period_kind, period_start, indicator, true as has_spans, exact_sum(amount) as total
    from amounts
    join reported_periods using (regulation)
    where month between period_start and period_end
    group by all
),

unplaced_years as (
    select regulation, scope, period_start as year_start
    from sums
    where period_kind = 'year'
    group by all
    having count(scope_id) = 0
),

cells as (
    select
        reported_periods.*, scope, scope_id, customers_served, kva_installed,
        start_of_period('year', period_start, year_starts) as year_start,
        unnest(
            {{ indicators(variant=None, divisor="customers_served") }}
            || if(kva_installed > 0, {{ indicators(divisor="kva_installed") }}, [])
            || if(planned_apart, {{ indicators(variant="planned") }}, [])
            || if(normalising_hours is not null and scope = 'system', {{ indicators(variant="normalised") }}, [])
        ) as indicator
    from (from known_scopes where scope in ('system', 'district', 'feeder'))
    cross join reported_periods
    join packs using (rule)
    left join denominators using (scope, scope_id, period_kind, period_start)
)

select
    cells.* exclude (customers_served, kva_installed, year_start),
    case when has_spans then total when unplaced_years.scope is null then 0 end as numerator,
    if(indicator in {{ indicators(divisor="kva_installed") }}, kva_installed, customers_served) as denominator,
    ratio(numerator, denominator) as value
from cells
left join sums using (regulation, scope, scope_id, period_kind, period_start, indicator)
left join unplaced_years using (regulation, scope, year_start)
