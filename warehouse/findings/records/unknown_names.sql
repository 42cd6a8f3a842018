-- One finding for each name that a dataset uses and its own list lacks. In the outages, one for each year.
with named_in_customers as (
    select
        case when grouping(feeder_id) = 0 then 'feeder' when grouping(district_id) = 0 then 'district' else 'load_point'
            end as what,
        coalesce(feeder_id, district_id, load_point_id) as name,
        count(*) as rows, min(row_id) as row_id
    from customers
    group by grouping sets (feeder_id, district_id, load_point_id)
    having name is not null
),

uses as (
    select 'interruptions' as dataset, what, name, is_needed, rows, row_id from named_in_outages where name is not null
    union all select 'customers', what, name, false, rows, row_id from named_in_customers
    union all select 'load_points', 'feeder', feeder_id, false, 1, row_id from load_points
    union all select 'components', 'feeder', feeder_id, false, 1, row_id from components
    union all select 'energy_received', 'feeder', feeder_id, false, 1, row_id from energy_received
    union all select 'load_points', 'district', district_id, false, 1, row_id from load_points
    union all select 'feeders', 'district', district_id, false, 1, row_id from feeders
    union all select 'special_days', 'district', district_id, false, 1, row_id from special_days
),

-- With no list of districts, those of the customers and the network are the list. Failing that, those of the outages.
known_districts as (
    select name
    from (
        select district_id as name, 1 as precedence from districts_history
        union all
        select name, if(dataset = 'interruptions', 3, 2)
        from uses
        where what = 'district' and name is not null and dataset != 'special_days'
    )
    qualify precedence = min(precedence) over ()
),

known_feeders as (
    select feeder_id as name from feeders_history
    union select name from uses where what = 'feeder' and dataset in ('load_points', 'customers')
        and not exists (from feeders)
),

unknown as (
    select 'unknown_feeder' as code, message.unknown_feeder(name := name) as said, uses.*
    from uses
    anti join known_feeders using (name)
    where what = 'feeder' and name is not null and exists (from known_feeders where name is not null)
    union all
    select 'unknown_district', message.unknown_district(name := name), uses.*
    from uses
    anti join known_districts using (name)
    where what = 'district' and name is not null
    union all
    select 'unknown_load_point', message.unknown_load_point(name := name), uses.*
    from uses
    anti join load_points_history on load_point_id = name
    where what = 'load_point' and (is_needed or exists (from load_points))
        and (dataset = 'customers' or name not in (select name from named_in_customers where what = 'load_point'))
    union all
    select 'unknown_customer', message.unknown_customer(name := name), uses.*
    from (from uses where what = 'customer') as uses
    anti join (
        select customer_id as name from customers semi join named_in_outages on what = 'customer' and name = customer_id
    ) using (name)
    where (select count(*) from customers) > 0
    union all
    select 'unknown_component', message.unknown_component(name := name), uses.*
    from uses
    anti join assets on component_id = name
    where what = 'component' and (is_needed or exists (from components))
),

summed as materialized (
    select code, said, name, dataset, sum(rows)::bigint as rows, min(row_id) as row_id from unknown group by all
),

of_outages as materialized (
    select
        code, said, name, row_id, year(local_day) as year
    from (
        select
            row_id, local_day,
            unnest(['unknown_feeder', 'unknown_district', 'unknown_load_point', 'unknown_customer',
                'unknown_component'])
                as code,
            unnest([feeder_id, district_id, load_point_id, customer_id, component_id]) as name
        from current_outages
        where exists (from summed where dataset = 'interruptions')
    )
    join (select code, said, name from summed where dataset = 'interruptions') using (code, name)
),

places as (
    select 'customers' as dataset, row_id, source_file, source_row from customers semi join summed using (row_id)
    union all select 'load_points', row_id, source_file, source_row from load_points
    union all select 'components', row_id, source_file, source_row from components
    union all select 'energy_received', row_id, source_file, source_row from energy_received
    union all select 'feeders', row_id, source_file, source_row from feeders
    union all select 'special_days', row_id, source_file, source_row from special_days
)

select
    code,
    message.unknown_name(unknown := said, rows := rows, dataset := dataset) as message,
    dataset, source_file, source_row, name as subject, name as key,
    case
        when dataset = 'components' then 'predictions'
        -- A lost special day has a doubt of its own, and no loss is worked out for a feeder that has no bills.
        when dataset in ('special_days', 'energy_received') then 'nothing'
    end as touches,
    if(code = 'unknown_district', 'district', 'feeder') as level
from summed
join places using (dataset, row_id)
union all by name
select
    code,
    message.unknown_name(unknown := said, rows := count(*) over in_year, dataset := 'interruptions') as message,
    name as subject, name || ' ' || year as key, row_id as outage_row_id,
    if(code = 'unknown_district', 'district', null) as level
from of_outages
window in_year as (partition by code, name, year)
