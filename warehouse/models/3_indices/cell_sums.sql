-- The sums behind the indices, for the cells that have spans. A cell is a scope, a period and a basis.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis, sustained.
-- Rule: A sum is null if all its spans lack the figure.
-- Inputs: by_basis, by_cell, span_months.
with monthly as (
    select
        basis, substation, feeder_id, phase, district_id, month, sustained,
        sum(customers) as customers,
        sum(momentary_events) as momentary_events,
        sum(customer_operations) as customer_operations,
        sum(load_points) as load_points,
        exact_sum(customer_minutes) as customer_minutes,
        exact_sum(kva) as kva,
        exact_sum(kva_minutes) as kva_minutes,
        exact_sum(load_point_minutes) as load_point_minutes,
        exact_sum(ens_kwh) as ens_kwh,
        bool_and(names_who) as names_who
    from by_basis('span_months')
    where begins
    group by basis, substation, feeder_id, phase, district_id, month, sustained
)

select
    scope, scope_id, period_kind, period_start, basis, sustained,
    sum(customers)::bigint as customers,
    sum(momentary_events)::bigint as momentary_events,
    sum(customer_operations)::bigint as customer_operations,
    exact_sum(customer_minutes) as customer_minutes,
    exact_sum(kva) as kva,
    exact_sum(kva_minutes) as kva_minutes,
    sum(load_points)::bigint as load_points,
    exact_sum(load_point_minutes) as load_point_minutes,
    exact_sum(ens_kwh) as ens_kwh,
    bool_and(names_who) as names_who
from by_cell('monthly')
group by scope, scope_id, period_kind, period_start, basis, sustained
