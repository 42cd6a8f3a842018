-- The utility's own periods.
-- Grain: one row per period_kind, period_start.
-- Rule: They follow the month in which the utility's year starts.
-- Inputs: calendar, settings.
select calendar.* exclude (months)
from calendar
cross join settings
where period_start = start_of_period(period_kind, period_start, year_starts)
