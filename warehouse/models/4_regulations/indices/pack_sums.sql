-- The sums behind each pack's indices, for each day and place.
-- Grain: one row per rule, local_day, feeder_id, district_id, is_apart.
-- Rule: A sum is null if all its spans lack the figure.
-- Inputs: pack_lines.
select
    rule, local_day, feeder_id, district_id, is_apart,
    sum(customers)::double as customers,
    exact_sum(customer_minutes) as customer_minutes,
    exact_sum(kva) as kva,
    exact_sum(kva_minutes) as kva_minutes,
    exact_sum(planned_customer_minutes) as planned_customer_minutes
from pack_lines
where contributes
group by all
