-- The failure rate and repair times of each class, over the whole observed window.
-- Grain: one row per component_class, mode, weather.
-- Rule: The rate is failures over exposure, with the exact 95% Poisson interval. By weather, the exposure is that of
-- the days of that weather, or else the share that the settings give. The figures without major events leave those
-- days out of both the failures and the exposure. A site with no weather has no figures by weather.
-- Inputs: class_units, day_weather, exposures, exposures_by_day, failure_modes, failures, weather_spells.
-- Empty without: class_units.
with weathers as (
    select
        weather, if(weather = 'all', 1, share) as share, weather != 'all' and exists (from day_weather) as is_by_day,
        if(weather = 'all' or exists (from day_weather) or exists (from failures where weather is not null), 0, null)
            as when_none
    from (values ('all'), ('normal'), ('adverse')) as names (weather)
    left join weather_spells using (weather)
),

exposed as (
    select component_class, known_exposure(exposure_years, component_years, unmeasured_years) as years
    from exposures
    group by component_class
),

by_day as (
    select
        component_class, weathers.weather,
        exact_sum(if(days.weather = weathers.weather, exposure_years, exposure_years * 0)) as years_of_weather,
        exact_sum(exposure_years * (not major_event and (not is_by_day or days.weather = weathers.weather))::integer)
            as calm_years
    from exposures_by_day as days
    semi join (from exposed where years is not null) using (component_class)
    cross join weathers
    group by all
),

failed as (
    select
        component_class, mode, counted_under as weather,
        count(*) as events,
        exact_mean(hours) as repair_hours,
        median(hours) as repair_hours_median,
        quantile_cont(hours, 0.9) as repair_hours_p90,
        exact_mean(switching_hours) as switching_hours,
        count(*) filter (not major_event) as calm_events,
        exact_mean(if(major_event, null, hours)) as repair_hours_excluding_major_events
    from (select *, unnest(['all', weather]) as counted_under from failures)
    group by component_class, mode, counted_under
)

select
    *,
    coalesce(failed.events, when_none) as failures,
    if(is_by_day, years_of_weather, years * share) as exposure_years,
    ratio(failures, exposure_years) as rate,
    poisson_low(failures, exposure_years) as rate_low,
    poisson_high(failures, exposure_years) as rate_high,
    coalesce(calm_events, when_none) as failures_excluding_major_events,
    calm_years * if(is_by_day, 1, share) as exposure_years_excluding_major_events,
    ratio(failures_excluding_major_events, exposure_years_excluding_major_events) as rate_excluding_major_events
from class_units
cross join failure_modes()
cross join weathers
left join exposed using (component_class)
left join by_day using (component_class, weather)
left join failed using (component_class, mode, weather)
