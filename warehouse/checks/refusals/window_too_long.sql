-- A window of many decades comes from a mistyped year, and would fill the tables with empty periods.
select format(
    'The observed window, {} to {}, is longer than the limit of {} years. '
    || 'Correct the dates, or set observed_from and observed_to under [utility].',
    first_day, last_day, window_years
)
from observed
cross join settings
where last_day - first_day > window_years * 366
