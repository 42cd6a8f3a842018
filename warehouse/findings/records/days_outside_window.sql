-- The days of the first and the last period that lie outside the window.
with edges as (
    select min(period_start) as periods_from, max(period_end) as periods_to from calendar
)

select
    'period_incomplete' as code,
    message.window_begins(day := observed.first_day) as message,
    'before' as key, periods_from as first_day, observed.first_day - 1 as last_day
from observed
cross join edges
where periods_from < observed.first_day
union all
select
    'period_incomplete',
    message.window_ends(day := observed.last_day),
    'after', observed.last_day + 1, periods_to
from observed
cross join edges
where periods_to > observed.last_day
