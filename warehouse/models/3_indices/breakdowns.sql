-- The system's sustained interruptions by cause, class, weather, voltage, origin, feeder and district.
-- Grain: one row per dimension, value, period_kind, period_start, basis.
-- Rule: A merged span follows the row that began it. Class and weather are those of the whole event.
-- Inputs: by_basis, month_periods, span_months, unmarked_indices.
with grouped as (
    select
        in_all, in_forced, in_planned, in_excluding_major_events, month, split_event,
        case
            when grouping(cause) = 0 then 'cause'
            when grouping(component_class) = 0 then 'component_class'
            when grouping(weather) = 0 then 'weather'
            when grouping(fault_voltage) = 0 then 'fault_voltage'
            when grouping(origin) = 0 then 'origin'
            when grouping(district_id) = 0 then 'district'
            else 'feeder'
        end as dimension,
        coalesce(cause, component_class, weather, fault_voltage, origin, district_id, feeder_id) as value,
        sum(events) as events,
        sum(customers) as customers,
        exact_sum(customer_minutes) as customer_minutes,
        exact_sum(kva) as kva, exact_sum(kva_minutes) as kva_minutes, exact_sum(ens_kwh) as ens_kwh
    from span_months
    where sustained and begins
    group by
        in_all, in_forced, in_planned, in_excluding_major_events, month, split_event,
        grouping sets (cause, component_class, weather, fault_voltage, origin, district_id, feeder_id)
),

sums as (
    select
        dimension, value, period_kind, period_start, basis,
        (count(distinct split_event) + sum(if(split_event is null, events, 0)))::bigint as events,
        sum(customers)::bigint as customer_interruptions,
        exact_sum(customer_minutes) as customer_minutes,
        exact_sum(kva) as kva_interrupted, exact_sum(kva_minutes) as kva_minutes, exact_sum(ens_kwh) as ens_kwh
    from by_basis('grouped')
    join month_periods using (month)
    group by dimension, value, period_kind, period_start, basis
)

select sums.*, ratio(sums.customer_minutes, unmarked_indices.customer_minutes) as share_of_minutes
from sums
join unmarked_indices using (period_kind, period_start, basis)
where scope = 'system'
