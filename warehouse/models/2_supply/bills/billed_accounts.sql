-- Each account that has a bill, with its first and last billed day.
-- Grain: one row per customer_id.
-- Rule: Its bills run on, without gap or overlap, if their days add up and each starts on the day after another ends.
-- Then only the hashes of the two outer days are left in seams, so no sorting is needed to know it.
-- Inputs: billed_years, observed_days.
-- Empty without: billed_years.
select
    customer_id,
    min(first_day) as billed_from,
    max(last_day) as billed_to,
    count(*) filter (days > 0 and year in (select year(day) from observed_days)) as valued_years,
    sum(days) = billed_to - billed_from + 1 and bit_xor(seams) = xor(hash(billed_from), hash(billed_to + 1)) as runs_on
from billed_years
group by customer_id
