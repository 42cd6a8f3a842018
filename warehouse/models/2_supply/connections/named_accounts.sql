-- The customers whom a counted outage row names.
-- Grain: one row per customer_id.
-- Rule: Such a customer has a history of their own, whether or not the customers dataset lists them.
-- Inputs: named_in_outages.
select distinct name as customer_id
from named_in_outages
where what = 'customer' and is_counted
