-- The forecast of each past year as it would have been made when that year began, beside what happened.
-- Grain: one row per scope, scope_id, year, basis, figure.
-- Rule: A year is tested if it has no gap. The naive forecast is the figure of the year before. If that year has
-- gaps, its figure is stretched to a whole year.
-- Inputs: area_moments, area_years, forecast_years, history_years, settings, with_intervals.
-- Empty without: forecast_years where not is_newest.
with from_the_start as (
    select *, 1 as share, 0 as so_far, served_last as served, null::date as until
    from area_moments
    semi join (from history_years where is_whole) on year = target
),

outcomes as (
    select scope, scope_id, basis, year, figure, total from area_years
    union all
    select
        scope, scope_id, basis, year, if(figure = 'customer_minutes', 'saidi_minutes', 'saifi'),
        ratio(total, customers_served)
    from area_years
    where figure != 'events'
)

select
    scope, scope_id, basis, figure, year, make_date(year, year_starts, 1) as period_start, expected, low, median, high,
    outcome.total as observed, before.total * stretch as naive
from (select * rename (target as year) from with_intervals('from_the_start'))
join outcomes as outcome using (scope, scope_id, basis, figure, year)
join (select * replace (year + 1 as year) from outcomes) as before using (scope, scope_id, basis, figure, year)
join (select year + 1 as year, days / days_observed as stretch from history_years where is_usable) using (year)
cross join settings
where observed is not null and naive is not null
