-- How well the rates of the earlier years foretold the permanent failures of the last complete year.
-- Grain: one row per level, component_class, feeder_id.
-- Rule: The forecast is the earlier rate times the exposure of that year, with a 95% interval. The naive forecast is
-- the count of the year before.
-- Inputs: exposures, failures, periods.
-- Empty without: exposures.
with tested as (
    select max(year(period_start)) as year from periods where period_kind = 'year' and complete
),

counts as (
    select component_class, feeder_id, year, count(*) as failures, 0::double as exposure_years
    from failures
    where mode = 'permanent'
    group by all
    union all by name
    select component_class, feeder_id, year, 0 as failures, exposure_years from exposures
),

measured as (
    select component_class
    from exposures
    group by all
    having known_exposure(exposure_years, component_years, unmeasured_years) > 0
),

fitted as (
    select component_class, sum(failures) as fitted_failures, exact_sum(exposure_years) as fitted_exposure
    from counts
    semi join measured using (component_class)
    where year < (from tested)
    group by all
    having fitted_exposure > 0
),

by_class as (
    select
        level, component_class, if(level = 'class', null, feeder_id) as feeder, fitted_failures,
        coalesce(exact_sum(if(counts.year = tested.year, exposure_years, 0)), 0) / fitted_exposure as scale,
        sum(if(counts.year = tested.year, failures, 0)) as observed,
        sum(if(counts.year = tested.year - 1, failures, 0)) as naive
    from counts
    join fitted using (component_class)
    cross join tested
    cross join (values ('class'), ('feeder'), ('class_and_feeder')) as levels (level)
    where level = 'class' or feeder_id is not null
    group by level, component_class, feeder, fitted_failures, fitted_exposure
    having scale > 0
),

-- Poisson counts on a rate known as a gamma (Jeffreys) are negative binomial. Several classes are matched by moments.
forecast as (
    select
        level,
        if(level = 'feeder', null, by_class.component_class) as class,
        feeder as feeder_id,
        exact_sum(fitted_failures * scale) as predicted,
        exact_sum((fitted_failures + 0.5) * scale) as mean,
        exact_sum((fitted_failures + 0.5) * scale * scale) as extra_variance,
        sum(observed) as observed,
        sum(naive) as naive
    from by_class
    group by level, class, feeder
)

select
    year, level, class as component_class, feeder_id, predicted, observed,
    count_quantile(mean, extra_variance, 0.025::double) as predicted_low,
    count_quantile(mean, extra_variance, 0.975::double) as predicted_high,
    observed between predicted_low and predicted_high as covered,
    if(year - 1 in (select year(period_start) from periods where period_kind = 'year' and complete), naive, null)
        as naive
from forecast
cross join tested
