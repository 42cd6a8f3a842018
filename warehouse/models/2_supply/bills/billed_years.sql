-- Each account's bills in each calendar year.
-- Grain: one row per customer_id, year.
-- Rule: These are the billing windows that are calendar years.
-- Inputs: billed_sums.
-- Not stored: it is a part of its input.
select * exclude (billed_from, billed_to), year(billed_from) as year
from billed_sums
where dayofyear(billed_from) = 1 and billed_to = make_date(year(billed_from), 12, 31)
