-- The reliability indices of each scope, observed period and basis.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis.
-- Rule: Each index is a sum over spans, divided by what was served, as in IEEE 1366. Where nothing happened, it is
-- zero. A ratio with no denominator is null. Where a year has spans and none has a district, the districts' sums are
-- unknown.
-- Inputs: billed_prices, cell_events, cell_sums, demands, denominators, experience_reached, known_scopes, periods.
with unplaced_years as (
    select period_start as year_start
    from cell_sums
    where period_kind = 'year'
    group by all
    having not bool_or(scope = 'district')
),

cells as (
    select known_scopes.*, periods.*, basis, if(scope = 'district' and year_start is not null, null, 0) as when_quiet
    from known_scopes
    cross join periods
    left join unplaced_years on period_start between year_start and end_of_period('year', year_start)
    cross join (values ('all'), ('forced'), ('planned'), ('excluding_major_events')) as bases (basis)
),

sums as (
    select
        scope, scope_id, period_kind, period_start, basis, complete,
        days_observed * 1440 as observed_minutes,
        customers_served, kva_installed, customers_source, kva_source, load_points_installed, kw_demanded,
        coalesce(cell_events.events, when_quiet) as events,
        tma_minutes,
        if(long.sustained is null, when_quiet, long.customers) as customer_interruptions,
        if(long.sustained is null, when_quiet, long.customer_minutes) as customer_minutes,
        if(long.sustained is null, when_quiet, long.kva) as kva_interrupted,
        if(long.sustained is null, when_quiet, long.kva_minutes) as kva_minutes,
        if(long.sustained is null, when_quiet, long.load_points) as load_points_interrupted,
        if(long.sustained is null, when_quiet, long.load_point_minutes) as load_point_minutes,
        if(long.sustained is null, when_quiet, long.ens_kwh) as ens_kwh,
        if(brief.sustained is null, when_quiet, brief.momentary_events) as momentary_events,
        if(brief.sustained is null, when_quiet, brief.customer_operations) as momentary_operations,
        case when coalesce(long.names_who, true) then coalesce(affected.customers, when_quiet) end as customers_affected
    from cells
    left join denominators using (scope, scope_id, period_kind, period_start)
    left join demands using (scope, scope_id, period_kind, period_start)
    left join (from cell_sums where sustained) as long using (scope, scope_id, period_kind, period_start, basis)
    left join (from cell_sums where not sustained) as brief using (scope, scope_id, period_kind, period_start, basis)
    left join cell_events using (scope, scope_id, period_kind, period_start, basis)
    left join (from experience_reached where indicator = 'affected') as affected
        using (scope, scope_id, period_kind, period_start, basis)
)

select
    sums.*,
    {% for index in indices if index.divisors %}
    {{ ratio_of(index.name) }} as {{ index.column }},
    {% endfor %}
    ens_kwh * mean_price as lost_sales
from sums
left join billed_prices on period_start between year_from and year_to
