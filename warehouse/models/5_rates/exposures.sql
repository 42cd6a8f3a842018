-- The km-years or unit-years in service on the observed days.
-- Grain: one row per component_class, feeder_id, year.
-- Rule: A day is 1/365 or 1/366 of its own year.
-- Inputs: assets, class_units, observed_days, periods.
with stretches as (
    select period_start, period_end, min(day) as first_day, max(day) as last_day
    from (select day, day - row_number() over (order by day)::integer as run from observed_days)
    join periods on period_kind = 'year' and day between period_start and period_end
    group by period_start, period_end, run
)

select
    component_class,
    feeder_id,
    year(period_start) as year,
    exact_sum(
        if(unit = 'km', length_km, coalesce(quantity, 1))
        * shared_days(in_service_from, in_service_to, first_day, last_day)
    ) / (period_end - period_start + 1) as exposure_years
from assets
join class_units using (component_class)
cross join stretches
where is_listed
group by component_class, feeder_id, period_start, period_end
