-- The rates of each class in each observed year.
-- Grain: one row per component_class, mode, year.
-- Rule: A failure belongs to the year of its first start.
-- Inputs: class_units, exposures, failure_modes, failures, periods.
with years as (
    select year(period_start) as year, complete from periods where period_kind = 'year'
),

exposed as (
    select component_class, year, exact_sum(exposure_years) as exposure_years
    from exposures
    group by component_class, year
),

failed as (
    select component_class, mode, year, count(*) as events, exact_mean(hours) as repair_hours
    from failures
    group by component_class, mode, year
)

select
    *,
    coalesce(failed.events, 0) as failures,
    ratio(failures, exposure_years) as rate,
    poisson_low(failures, exposure_years) as rate_low,
    poisson_high(failures, exposure_years) as rate_high
from class_units
cross join failure_modes()
cross join years
left join exposed using (component_class, year)
left join failed using (component_class, mode, year)
