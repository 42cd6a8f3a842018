-- Each customer's recent mean load, where prediction has no other figure for their load point.
-- Grain: one row per row_id.
-- Rule: The load is that of the last twelve months of bills.
-- Inputs: customers, load_points, recent_bills.
-- Empty without: load_points where average_kw is null and node is not null.
select customers.row_id, daily_kwh / 24 as kw
from customers
semi join (from load_points where average_kw is null and node is not null) using (load_point_id)
join recent_bills using (customer_id)
where daily_kwh >= 0
