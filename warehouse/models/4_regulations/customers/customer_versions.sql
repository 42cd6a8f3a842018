-- Each version of each customer, with the traits by which packs tell customers apart.
-- Grain: one row per customer_id, row_id.
-- Rule: An account that rows name and the dataset lacks is taken as a blank row would be.
-- Inputs: customers, load_points, named_accounts.
-- Not stored: it is large, and cheap to work out again.
select
    customer_id, customers.row_id, load_point_id, contracted_kw, connected_from, valid_to,
    voltage, customers.area, size, tariff, customers.province, customers.municipality,
    coalesce(customers.feeder_id, load_points.feeder_id) as feeder_id
from customers
left join load_points using (load_point_id)
union all by name
select customer_id, 'LV' as voltage, 'urban' as area, 'small' as size
from named_accounts
anti join customers using (customer_id)
