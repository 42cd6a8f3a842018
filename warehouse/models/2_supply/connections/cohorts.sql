-- The groups of customers who share every outage, and so are handled as one.
-- Grain: one row per cohort, customer_id.
-- Rule: Customers who were on the same load points on the same days are one cohort. Those who never leave a load point
-- share its own cohort. A customer whom a row names is alone. Any other load point, and an unknown customer, gets a
-- number below zero.
-- Inputs: connections, customers, named_accounts, named_in_outages, point_terms.
with settled as materialized (
    select customer_id, row_id, load_point_id
    from connections
    anti join named_accounts using (customer_id)
    where never_moves and first_day = date '0001-01-01'
),

settled_points as (
    select load_point_id, min(row_id) as cohort from settled group by all
),

histories as (
    select
        customer_id,
        min(row_id) as first_row,
        list_sort(list((first_day, last_day, load_point_id, feeder_id, district_id)))::varchar as history,
        case when customer_id in (from named_accounts) then customer_id end as own_history
    from connections
    anti join settled using (row_id)
    group by customer_id
),

others as (
    select distinct load_point_id, null::varchar as customer_id from point_terms
    union all
    select distinct name, null
    from named_in_outages
    anti join point_terms on load_point_id = name
    where what = 'load_point' and is_counted
    union all
    select null, customer_id from named_accounts anti join customers using (customer_id)
)

select cohort, customer_id, null::varchar as load_point_id from settled join settled_points using (load_point_id)
union all
select min(first_row) over (partition by history, own_history), customer_id, null from histories
union all
select coalesce(cohort, -row_number() over (order by load_point_id, customer_id)), customer_id, load_point_id
from others
left join settled_points using (load_point_id)
