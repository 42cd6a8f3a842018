-- Each version of each customer.
-- Grain: one row per row_id.
-- Rule: A version ends when the customer leaves, or on the day before the next version begins.
-- Inputs: listed_customers, replaced_customers.
-- Empty without: listed_customers.
with in_force as not materialized (
    select * from listed_customers anti join replaced_customers using (row_id)
),

succeeded as (
    select
        row_id,
        lead(valid_from) over (partition by customer_id order by valid_from nulls first) - 1 as day_before_next
    from in_force
    semi join (select customer_id from in_force where valid_from is not null) using (customer_id)
)

select in_force.* replace (least(valid_to, day_before_next) as valid_to)
from in_force
left join succeeded using (row_id)
