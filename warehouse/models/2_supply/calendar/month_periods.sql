-- The four periods that hold each observed month.
-- Grain: one row per month, period_kind.
-- Rule: These are the utility's own periods.
-- Inputs: periods.
select months.period_start as month, periods.period_kind, periods.period_start
from (from periods where period_kind = 'month') as months
join periods on months.period_start between periods.period_start and periods.period_end
