-- Every month, quarter, semester and year that has an observed day.
-- Grain: one row per period_kind, period_start.
-- Rule: A period is complete if all its days are observed.
-- Inputs: observed_days, period_kinds.
select
    period_kind,
    start_of_period(period_kind, day) as period_start,
    end_of_period(period_kind, day) as period_end,
    min(day) as first_day,
    max(day) as last_day,
    count(*) as days,
    count(*) = period_end - period_start + 1 as complete
from observed_days
cross join period_kinds()
group by period_kind, period_start, period_end
