-- Each year that is forecast, with each earlier year that its forecast learns from.
-- Grain: one row per target, year.
-- Rule: The year after each complete one is forecast, from the usable years among the five before it. A year weighs
-- 0.7 times as much as the one after it.
-- Inputs: history_years.
select
    before.year + 1 as target, earlier.year,
    pow(0.7, max(earlier.year) over (partition by before.year) - earlier.year) as weight,
    before.year = (select max(year) from history_years) as is_newest
from history_years as before
join history_years as earlier on earlier.is_usable and earlier.year between before.year - 4 and before.year
