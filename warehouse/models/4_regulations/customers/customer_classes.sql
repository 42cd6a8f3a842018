-- The classes of customer. There are few, so limits and prices are found for each class and not for each customer.
-- Grain: one row per class_id.
-- Rule: Customers who agree in every trait are of one class.
-- Inputs: customer_versions.
with classes as (
    select distinct voltage, area, size, tariff, province, municipality, feeder_id, district_id, domestic
    from customer_versions
)

select row_number() over (order by classes)::integer as class_id, classes as class
from classes
