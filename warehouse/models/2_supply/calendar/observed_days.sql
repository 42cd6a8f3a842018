-- Each day of the observed window.
-- Grain: one row per day.
-- Rule: A day with no record is observed too, and counts as perfect supply.
-- Inputs: observed.
select unnest(generate_series(first_day, last_day, interval 1 day))::date as day
from observed
