-- A window of many decades comes from a mistyped year, and would fill the tables with empty periods.
select message.window_too_long(first_day := first_day, last_day := last_day, years := window_years)['json']
from observed
cross join settings
where last_day - first_day > window_years * 366
