-- The km-years or unit-years in service within the observed window.
-- Grain: one row per component_class, feeder_id, year.
-- Rule: A day is 1/365 or 1/366 of its own year.
-- Inputs: assets, class_units, periods.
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
join periods on period_kind = 'year'
where is_listed
group by component_class, feeder_id, period_start, period_end
