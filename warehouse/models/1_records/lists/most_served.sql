-- The most customers that the system can have served.
-- Grain: one row.
-- Rule: It is the largest total that the settings or a list give, on any day. A list with a blank gives no bound.
-- Inputs: feeders_history, load_points_history, set_totals, valid_customers.
with counts as (
    select 'load_points' as list, load_point_id as name, customers from load_points_history
    union all
    select 'feeders', feeder_id, customers from feeders_history
),

largest as (
    select list, max(customers) as customers, count(customers) < count(*) as has_blank from counts group by list, name
),

totals as (
    select if(bool_or(has_blank), 'infinity', sum(customers)::double) as served
    from largest
    group by list
    having count(customers) > 0
    union all
    select total from set_totals where measure = 'customers'
    union all
    select count(distinct customer_id) from valid_customers having count(*) > 0
)

select
    max(served) as served, exists (from set_totals where measure = 'customers') as is_set,
    (select list(distinct feeder_id) from feeders_history) as listed_feeders
from totals
