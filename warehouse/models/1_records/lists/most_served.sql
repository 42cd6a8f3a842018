-- The most customers that the system can have served.
-- Grain: one row.
-- Rule: It is the largest total that the settings or a list give, on any day. A list with a blank gives no bound, and
-- one that lacks a feeder with outages is no bound for that feeder.
-- Inputs: feeders_history, load_points_history, set_totals, valid_customers.
with of_lists as (
    select if(count(customers) = count(*), sum(customers)::double, 'infinity') as customers, count(customers) as given
    from (select if(count(customers) = count(*), max(customers), null) as customers from load_points_history group by load_point_id)
    union all
    select if(count(customers) = count(*), sum(customers)::double, 'infinity'), count(customers)
    from (select if(count(customers) = count(*), max(customers), null) as customers from feeders_history group by feeder_id)
),

totals as (
    select customers from of_lists where given > 0
    union all
    select total from set_totals where measure = 'customers'
    union all
    select count(distinct customer_id) from valid_customers having count(*) > 0
)

select max(customers) as customers, exists (from set_totals where measure = 'customers') as is_set from totals
