-- The rates of each class in each observed year.
-- Grain: one row per component_class, mode, year.
-- Rule: A failure belongs to the year of its first start.
-- Inputs: class_units, exposures, exposures_by_day, failure_modes, failures, periods.
-- Empty without: class_units.
with years as (
    select year(period_start) as year, complete from periods where period_kind = 'year'
),

exposed as (
    select component_class, year, known_exposure(exposure_years, component_years, unmeasured_years) as exposure_years
    from exposures
    group by component_class, year
),

calm as (
    select component_class, year, exact_sum(exposure_years) as exposure_years_excluding_major_events
    from exposures_by_day
    semi join (from exposed where exposure_years is not null) using (component_class, year)
    where not major_event
    group by component_class, year
),

failed as (
    select
        component_class, mode, year, count(*) as events, exact_mean(hours) as repair_hours,
        count(*) filter (not major_event) as calm_events,
        exact_mean(if(major_event, null, hours)) as repair_hours_excluding_major_events
    from failures
    group by component_class, mode, year
)

select
    *,
    coalesce(failed.events, 0) as failures,
    coalesce(calm_events, 0) as failures_excluding_major_events,
    ratio(failures, exposure_years) as rate,
    poisson_low(failures, exposure_years) as rate_low,
    poisson_high(failures, exposure_years) as rate_high
from class_units
cross join failure_modes()
cross join years
left join exposed using (component_class, year)
left join calm using (component_class, year)
left join failed using (component_class, mode, year)
