-- Each version of each customer.
-- Grain: one row per row_id.
-- Rule: A version ends when the customer leaves, or on the day before the next version begins.
-- Inputs: replaced_customers, valid_customers.
with in_force as not materialized (
    select * from valid_customers anti join replaced_customers using (row_id)
),

succeeded as (
    select
        row_id,
        lead(connected_from) over (partition by customer_id order by connected_from nulls first) - 1 as day_before_next
    from in_force
    semi join (select customer_id from in_force where connected_from is not null) using (customer_id)
)

select in_force.*, least(connected_to, day_before_next) as valid_to
from in_force
left join succeeded using (row_id)
