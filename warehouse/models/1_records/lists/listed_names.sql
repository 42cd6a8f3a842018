-- Every name that some version of a list holds.
-- Grain: one row per what, name.
-- Rule: A feeder, district or load point is listed if its own list has it, or if another list puts something in it.
-- Inputs: listed_components, listed_districts, listed_feeders, listed_load_points, valid_customers.
-- Not stored: it is large, and a reader that asks for one `what` pays only for that.
select distinct 'feeder' as what, name
from (
    select feeder_id as name from listed_feeders
    union all select feeder_id from listed_load_points
    union all select feeder_id from listed_components
    union all select feeder_id from valid_customers
)
where name is not null
union all
select distinct 'district', name
from (
    select district_id as name from listed_districts
    union all select district_id from listed_feeders
    union all select district_id from listed_load_points
    union all select district_id from valid_customers
)
where name is not null
union all
select distinct 'load_point', name
from (select load_point_id as name from listed_load_points union all select load_point_id from valid_customers)
where name is not null
union all
select distinct 'component', component_id from listed_components
union all
select distinct 'customer', customer_id from valid_customers
