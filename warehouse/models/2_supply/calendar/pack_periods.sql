-- The periods that each pack judges, and the days whose bills value them.
-- Grain: one row per rule, period_start.
-- Rule: A pack judges the observed days on which it applies. Rules about years running, and forecasts, also look at the
-- periods before the pack applied, which are not in force.
-- Inputs: calendar, observed, observed_days, packs.
-- Empty without: packs.
with judged as (
    select packs.*, calendar.* exclude (months, days_observed), coalesce(applies_from <= last_day, true) as in_force
    from packs
    join calendar on period_kind = packs.period and period_start = start_of_period(period, period_start, year_starts)
    where coalesce(applies_to >= first_day, true) and (in_force or judges_areas or judges_years)
),

cut as (
    select
        * replace (if(in_force, greatest(first_day, applies_from), first_day) as first_day,
            least(last_day, applies_to) as last_day)
    from judged
),

counted as (
    select rule, period_start, count(*) as days_observed
    from cut
    join observed_days on day between first_day and last_day
    group by all
)

select
    rule, regulation, period_kind, period_start, period_end, first_day, last_day, days_observed, in_force,
    year_of(period_start, year_starts) as year,
    days_observed = period_end - period_start + 1 as complete,
    in_force and last_day = (select last_day from observed) and period_end > last_day as is_under_way,
    case energy_period
        when 'same' then period_start
        when 'previous' then start_of_period(period_kind, period_start - 1, year_starts)
        when 'twelve_months' then (period_end + 1 - interval 12 months)::date
    end as billed_from,
    if(energy_period = 'previous', period_start - 1, period_end) as billed_to
from cut
join counted using (rule, period_start)
