-- The months in which bills start. The run knows these from reading, and gives them in place of this model.
-- Grain: one row per month.
-- Rule: A bill belongs to the month of its first day.
-- Inputs: billing.
select date_trunc('month', period_start)::date as month, max(period_end) as last_day
from billing
group by all
