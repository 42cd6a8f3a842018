-- The days of the window that lie in a pack's periods or years, and on which it does not apply.
with reported as (
    select
        regulation::varchar as cut_by,
        greatest(period_start, observed.first_day) as first_day, least(period_end, observed.last_day) as last_day
    from reported_periods
    cross join observed
    where not complete
),

applied as (
    select
        regulation::varchar as cut_by, coalesce(applies_from, date '0001-01-01') as first_day,
        coalesce(applies_to, date '9999-12-31') as last_day
    from packs
)

select
    'period_incomplete' as code,
    message.period_incomplete(regulation := cut_by) as message,
    cut_by as subject, cut_by as regulation, 'regulated' as touches, first_day, last_day
from days_outside('reported', 'applied')
