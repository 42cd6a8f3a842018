-- Every month, quarter, semester and year that has an observed day, by each start of the year that is in use.
-- Grain: one row per period_kind, period_start.
-- Rule: The utility and each pack start their years in a month of their own. Calendar years are always here, for form
-- EIA-861. A period is complete if all its days are observed. `first_day`, `last_day` and `days` are of its part in the
-- window, with any gaps.
-- Inputs: observed, observed_days, packs, period_kinds, settings.
with kinds as (
    select period_kind, year_starts
    from (select year_starts from settings union select year_starts from packs)
    cross join period_kinds()
    union
    select 'year', 1
),

days_of_periods as (
    select distinct period_kind, start_of_period(period_kind, day, year_starts) as period_start, day
    from observed_days
    cross join kinds
)

select
    period_kind, period_start,
    end_of_period(period_kind, period_start) as period_end,
    greatest(period_start, window_from) as first_day,
    least(period_end, window_to) as last_day,
    last_day - first_day + 1 as days,
    count(*) as days_observed,
    list(distinct date_trunc('month', day)::date) as months,
    count(*) = period_end - period_start + 1 as complete
from days_of_periods
cross join (select first_day as window_from, last_day as window_to from observed)
group by period_kind, period_start, window_from, window_to
