-- The rates of each class on each feeder, raw and shrunk toward the class.
-- Grain: one row per component_class, mode, feeder_id.
-- Rule: The feeders' true rates are taken to follow a gamma law around their class's rate. Its spread is what their
-- counts vary by beyond Poisson noise (the method of moments).
-- Inputs: component_rates, exposures, failure_modes, failures.
-- Empty without: component_rates.
with exposed as (
    select
        component_class, feeder_id, mode,
        known_exposure(exposure_years, component_years, unmeasured_years) as exposure_years
    from exposures
    cross join failure_modes()
    where feeder_id is not null
    group by component_class, feeder_id, mode
),

failed as (
    select component_class, feeder_id, mode, count(*) as events, exact_mean(hours) as repair_hours
    from failures
    where feeder_id is not null
    group by component_class, feeder_id, mode
),

own as (
    select *, coalesce(failed.events, 0) as failures
    from exposed
    full join failed using (component_class, feeder_id, mode)
),

pooled as (
    select component_class, mode, sum(failures) / exact_sum(exposure_years) as mean, exact_sum(exposure_years) as total
    from own
    where exposure_years > 0
    group by component_class, mode
    having exact_sum(exposure_years) > 0
),

moments as (
    select
        component_class, mode, mean, total,
        exact_sum((failures - mean * exposure_years) ** 2) as squared_errors,
        exact_sum((exposure_years / total) ** 2) as squares,
        exact_sum((exposure_years / total) ** 3) as cubes
    from own
    join pooled using (component_class, mode)
    where exposure_years > 0
    group by component_class, mode, mean, total
),

-- Few feeders say little about the spread, so the prior's shape is kept between 4 and 100:
-- the class always weighs as much as four failures, and feeders may always differ by a tenth.
priors as (
    select
        component_class, mode,
        ratio(squared_errors - mean * total * (1 - squares), total ** 2 * (squares - 2 * cubes + squares ** 2))
            as variance,
        case when variance > 0 then least(100, greatest(4, mean ** 2 / variance)) else 100 end as shape
    from moments
),

posteriors as (
    select
        own.*,
        class.unit,
        class.rate as class_rate,
        shape + own.failures as posterior_shape,
        ratio(shape, class.rate) + nullif(own.exposure_years, 0) as posterior_exposure
    from own
    join component_rates as class using (component_class, mode)
    left join priors using (component_class, mode)
    where class.weather = 'all'
)

select
    *,
    ratio(failures, exposure_years) as rate,
    poisson_low(failures, exposure_years) as rate_low,
    poisson_high(failures, exposure_years) as rate_high,
    case when exposure_years > 0 then coalesce(posterior_shape / posterior_exposure, class_rate) end as shrunk_rate,
    gamma_quantile(posterior_shape, 0.025::double) / posterior_exposure as shrunk_rate_low,
    gamma_quantile(posterior_shape, 0.975::double) / posterior_exposure as shrunk_rate_high,
    exposure_years / posterior_exposure as own_weight
from posteriors
