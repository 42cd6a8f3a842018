-- How much one whole year differs from another, beyond the chance of its single days.
-- Grain: one row per target, basis, figure.
-- Rule: Each pair of the system's years running gives one estimate of that variance. The usual spread counts as two
-- more, so a short history cannot make a forecast sure.
-- Inputs: area_years, forecast_years, history_years.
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
)

select
    target, basis, figure,
    (2 * usual_year_spread(basis = 'all', figure = 'customer_minutes') ** 2 + greatest(exact_sum(beyond_chance), 0))
        / (2 + count(beyond_chance)) as year_variance
from changes
group by target, basis, figure
