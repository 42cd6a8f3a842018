-- The names in outage rows that stand for something else.
-- Grain: one row per what, name.
-- Rule: A name that no list holds is the one listed name that it equals but for case, accents and spaces. Failing that,
-- a word for blank is blank, a listed device is no load point, and a listed load point is no device.
-- Inputs: delivered_names, listed_names.
with used as materialized (
    select distinct used.*
    from (
        select distinct feeder_id, district_id, load_point_id, customer_id, device_id, component_id from delivered_names
    ),
    unnest([
        {'what': 'feeder', 'name': feeder_id}, {'what': 'district', 'name': district_id},
        {'what': 'load_point', 'name': load_point_id}, {'what': 'customer', 'name': customer_id},
        {'what': 'device', 'name': device_id}, {'what': 'component', 'name': component_id}
    ]) as names (used)
    where used.name is not null
),

listed as materialized (
    select * from listed_names where what != 'customer'
    union all
    select 'device', name from listed_names where what = 'component'
    union all
    select * from listed_names where what = 'customer' and exists (from used where what = 'customer')
),

unknown as materialized (
    select
        *, folded(name) as likeness,
        case what when 'device' then 'load_point' when 'load_point' then 'device' end as other_what
    from used
    anti join listed using (what, name)
),

alike as (
    select what, folded(name) as likeness, min(name) as listed_name
    from listed
    where what in (select what from unknown) or what in ('device', 'load_point') and exists (from unknown)
    group by all
    having count(*) = 1
),

exact_or_alike as (
    select
        unknown.*, own.listed_name as own_name, coalesce(exact.name, other.listed_name) as other_name
    from unknown
    left join alike as own using (what, likeness)
    left join listed as exact on exact.what = other_what and exact.name = unknown.name
    left join alike as other on other.what = other_what and other.likeness = unknown.likeness
)

select
    what, name, own_name, if(own_name is null, other_name, null) as other_name,
    case when own_name is not null then 'the listed name' when other_name is not null then 'looked up in both lists'
        else 'blank' end as reading
from exact_or_alike
where coalesce(own_name, other_name) is not null or is_placeholder(name)
