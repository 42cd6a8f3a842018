-- The utility's own periods that reach into the window and have no observed day.
-- Grain: one row per period_kind, period_start.
-- Rule: All their days in the window lie in a gap, so they have no figures.
-- Inputs: gaps, period_kinds, periods, settings.
-- Empty without: gaps.
with touched as (
    select distinct period_kind, start_of_period(period_kind, day, year_starts) as period_start
    from (select unnest(generate_series(first_day, last_day, interval 1 day))::date as day from gaps)
    cross join period_kinds()
    cross join settings
)

select period_kind, period_start, end_of_period(period_kind, period_start) as period_end
from touched
anti join periods using (period_kind, period_start)
