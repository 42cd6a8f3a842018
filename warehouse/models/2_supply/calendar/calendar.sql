-- Every month, quarter, semester and year that has an observed day, by each start of the year that is in use.
-- Grain: one row per period_kind, period_start.
-- Rule: The utility and each pack start their years in a month of their own. Calendar years are always here, for form
-- EIA-861. A period is complete if all its days are observed.
-- Inputs: observed_days, packs, period_kinds, settings.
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
    min(day) as first_day,
    max(day) as last_day,
    count(*) as days,
    list(distinct date_trunc('month', day)::date) as months,
    count(*) = period_end - period_start + 1 as complete
from days_of_periods
group by period_kind, period_start
