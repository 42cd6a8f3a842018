-- The trend of each class through its complete years.
-- Grain: one row per component_class, mode.
-- Rule: It fits rate = a x exp(slope x year) by maximum likelihood. At the best slope, the exposure-weighted mean year
-- equals the failures' mean year. Bisection finds that slope.
-- Inputs: component_rates_by_year.
-- Empty without: component_rates_by_year.
with recursive histories as (
    select
        component_class, mode,
        count(*) as years,
        sum(failures) as total,
        sum(failures * age) / sum(failures) as mean_age,
        max(age) as last_age,
        list({'age': age, 'exposure': exposure_years} order by age) as points
    from (
        select *, year - min(year) over (partition by component_class, mode) as age
        from component_rates_by_year
        where complete and exposure_years > 0
    )
    group by component_class, mode
    having years >= 2 and total > 0
),

bisection as (
    select *, -10::double as low, 10::double as high, 0 as step from histories
    union all
    select * exclude (middle, too_steep) replace (
        if(too_steep, low, middle) as low, if(too_steep, middle, high) as high, step + 1 as step
    )
    from (
        select
            *,
            (low + high) / 2 as middle,
            list_sum([p.exposure * exp((low + high) / 2 * p.age) * (p.age - mean_age) for p in points]) > 0 as too_steep
        from bisection
        where step < 45
    )
),

fits as (
    select
        *,
        case when mean_age > 0 and mean_age < last_age then low end as slope,
        list_sum([p.exposure * exp(low * p.age) * (p.age - mean_age) ** 2 for p in points])
            / list_sum([p.exposure * exp(low * p.age) for p in points]) as age_variance,
        least(100, ratio(1.959964, sqrt(total * age_variance))) as margin
    from bisection
    where step = 45
)

select
    component_class, mode, years,
    total as failures,
    exp(slope) - 1 as annual_change,
    exp(slope - margin) - 1 as annual_change_low,
    exp(slope + margin) - 1 as annual_change_high,
    case when slope > margin then 'rising' when slope < -margin then 'falling' else 'unclear' end as trend
from fits
