-- The failure rate and repair times of each class, over the whole observed window.
-- Grain: one row per component_class, mode, weather.
-- Rule: The rate is failures over exposure, with the exact 95% Poisson interval. By weather, the exposure is split as
-- the spells of weather are.
-- Inputs: class_units, exposures, failure_modes, failures, settings.
with weathers as (
    select 'all' as weather, 1 as share
    union all
    select 'normal', normal_hours / (normal_hours + adverse_hours) from settings
    union all
    select 'adverse', adverse_hours / (normal_hours + adverse_hours) from settings
),

exposed as (
    select component_class, exact_sum(exposure_years) as years from exposures group by component_class
),

failed as (
    select
        component_class, mode, counted_under as weather,
        count(*) as events,
        exact_mean(hours) as repair_hours,
        median(hours) as repair_hours_median,
        quantile_cont(hours, 0.9) as repair_hours_p90,
        exact_mean(switching_hours) as switching_hours
    from (select *, unnest(['all', weather]) as counted_under from failures)
    group by component_class, mode, counted_under
)

select
    *,
    coalesce(failed.events, 0) as failures,
    years * share as exposure_years,
    ratio(failures, exposure_years) as rate,
    poisson_low(failures, exposure_years) as rate_low,
    poisson_high(failures, exposure_years) as rate_high
from class_units
cross join failure_modes()
cross join weathers
left join exposed using (component_class)
left join failed using (component_class, mode, weather)
