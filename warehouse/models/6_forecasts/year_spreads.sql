-- How much one whole year differs from another, beyond the chance of its single days.
-- Grain: one row per target, basis, figure.
-- Rule: Each pair of the system's years running gives one estimate of that variance. The usual spread counts as two
-- more, so a short history cannot make a forecast sure. Where no day could be judged, the storms are in both bases.
-- Inputs: area_years, daily_indices, forecast_years, history_years.
with system_years as (
    select
        target, basis, figure, year, ln(total * days / days_exposed) as level, weighty_day / total as by_chance
    from area_years
    join forecast_years using (year)
    join history_years using (year)
    where scope = 'system' and total > 0 and days_exposed > 0
),

changes as (
    select
        target, basis, figure,
        ((level - lag(level) over in_order) ** 2 - by_chance - lag(by_chance) over in_order) / 2 as beyond_chance
    from system_years
    window in_order as (partition by target, basis, figure order by year)
),

judged as (
    select distinct target, true as is_judged
    from forecast_years
    semi join (from daily_indices where is_judged) using (year)
)

select
    target, basis, figure,
    (
        2 * usual_year_spread(basis = 'all' or is_judged is null, figure = 'customer_minutes') ** 2
        + greatest(exact_sum(beyond_chance), 0)
    ) / (2 + count(beyond_chance)) as year_variance
from changes
left join judged using (target)
group by target, basis, figure, is_judged
