-- The km-years or unit-years in service on the observed days.
-- Grain: one row per component_class, feeder_id, year.
-- Rule: A day is 1/365 or 1/366 of its own year. A component with no length adds no km, and its years are counted
-- apart.
-- Inputs: assets, class_units, observed_days, periods.
-- Empty without: assets.
with stretches as (
    select period_start, period_end, min(day) as first_day, max(day) as last_day
    from (select day, day - row_number() over (order by day)::integer as run from observed_days)
    join periods on period_kind = 'year' and day between period_start and period_end
    group by period_start, period_end, run
),

stays as (
    select
        component_class, feeder_id, year(period_start) as year, period_end - period_start + 1 as days_in_year,
        if(unit = 'km', length_km, coalesce(quantity, 1)) as size,
        shared_days(in_service_from, in_service_to, first_day, last_day) as days
    from assets
    join class_units using (component_class)
    cross join stretches
    where is_listed
)

select
    component_class, feeder_id, year,
    exact_sum(size * days) / days_in_year as exposure_years,
    sum(days) / days_in_year as component_years,
    sum(if(size is null, days, 0)) / days_in_year as unmeasured_years
from stays
group by component_class, feeder_id, year, days_in_year
