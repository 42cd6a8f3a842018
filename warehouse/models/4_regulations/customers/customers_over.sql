-- The customers to whom a penalty is owed.
-- Grain: one row per rule, period_start, customer_id.
-- Rule: A customer is owed one if any limit is exceeded, and the pack has a formula.
-- Inputs: customer_continuity, pack_periods, packs.
select continuity.* exclude (regulation), billed_from, billed_to, goes_by_money(formula) as by_money
from customer_continuity as continuity
join pack_periods using (rule, period_start)
join (select rule, formula from packs) using (rule)
where is_over and formula != 'none'
