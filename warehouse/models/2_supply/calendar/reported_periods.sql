-- The periods for which each regulation has indices: its months, its years, and the periods that it judges.
-- Grain: one row per regulation, period_kind, period_start.
-- Rule: A pack that is named twice can share a year with itself. The later of the two then gives the year's terms.
-- Inputs: calendar, observed, observed_days, pack_periods, packs.
with shared as (
    select
        rule, pack_periods.regulation, calendar.period_kind, calendar.period_start, calendar.period_end,
        greatest(pack_periods.first_day, calendar.first_day) as shared_from,
        least(pack_periods.last_day, calendar.last_day) as shared_to
    from pack_periods
    join packs using (rule)
    join calendar on calendar.period_kind in ('month', 'year', period)
    where in_force and shared_from <= shared_to
        and calendar.period_start = start_of_period(calendar.period_kind, calendar.period_start, year_starts)
)

select
    regulation, period_kind, period_start, period_end,
    arg_max(rule, shared_to) as rule,
    min(shared_from) as first_day,
    max(shared_to) as last_day,
    count(*) as days_observed,
    days_observed = period_end - period_start + 1 as complete,
    last_day = (select last_day from observed) and period_end > last_day as is_under_way
from shared
join observed_days on day between shared_from and shared_to
group by regulation, period_kind, period_start, period_end
