-- The years that the window covers from end to end, and whether a forecast can learn from each.
-- Grain: one row per year.
-- Rule: A year is usable if at least half of its days are observed. It is whole if all are.
-- Inputs: observed, periods, record_days, unobserved_periods.
with years as (
    select period_start, period_end, days_observed from periods where period_kind = 'year'
    union all
    select period_start, period_end, 0 from unobserved_periods where period_kind = 'year'
)

select
    year(period_start) as year, period_start, period_end, period_end - period_start + 1 as days, days_observed,
    count(local_day) as days_with_records,
    days_observed * 2 >= days as is_usable,
    days_observed = days as is_whole
from years
semi join observed on first_day <= period_start and last_day >= period_end
left join record_days on local_day between period_start and period_end
group by period_start, period_end, days_observed
