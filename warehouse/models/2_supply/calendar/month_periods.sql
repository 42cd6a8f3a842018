-- The four periods that hold each observed month.
-- Grain: one row per month, period_kind.
-- Rule: Periods follow the calendar year.
-- Inputs: period_kinds, periods.
with months as (
    select period_start as month from periods where period_kind = 'month'
)

select month, period_kind, start_of_period(period_kind, month) as period_start
from months
cross join period_kinds()
