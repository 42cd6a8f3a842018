-- A later list with no as_of is taken to have always been true. This finds where that changes the past.
-- Empty without: batches where dataset in (select dataset from datasets where is_list) and as_of is null.
with files as materialized (
    select dataset, batch, source_file, run, received_on, min(run) over (partition by dataset) as first_run, as_of
    from batches
),

-- What the past rests on. A row has a size if it adds to a total without saying since when.
facts as materialized (
    select
        'feeders' as dataset, feeder_id as name, batch, source_row, run,
        hash(substation, district_id, source_node, customers, kva) as facts, coalesce(customers, kva) > 0 as has_size
    from (select * from feeders union all by name select * from former_feeders)
    union all
    select
        'load_points', load_point_id, batch, source_row, run,
        hash(feeder_id, district_id, node, phase, customers, kva), coalesce(customers, kva) > 0
    from (select * from load_points union all by name select * from former_load_points)
    union all
    select
        'components', component_id, batch, source_row, run,
        hash(feeder_id, from_node, to_node, normally_open, length_km, quantity),
        component_class is not null and (run is not null or in_service_from is null)
    from (select * from components union all by name select * from former_components)
    union all
    select
        'districts', district_id, batch, source_row, run, hash(customers, saidi_limit_minutes, saifi_limit),
        customers > 0
    from (select * from districts union all by name select * from former_districts)
),

former as (
    select *, min(run) over (partition by dataset) as first_run from facts where run is not null
),

present as (
    select dataset, name, facts, has_size, batch, source_row, files.run, first_run
    from facts
    join files using (dataset, batch)
    where facts.run is null
),

changes as (
    select dataset, present.batch, name, present.source_row
    from present
    join former using (dataset, name)
    where present.facts != former.facts
    union
    select dataset, batch, name, source_row
    from present
    anti join (from former where run = first_run) using (dataset, name)
    left join (select dataset, min(run) as former_run from former group by all) using (dataset)
    where has_size and run > least(first_run, former_run)
    union
    select dataset, newest_batch, name, null
    from former
    anti join present using (dataset, name)
    join (select dataset, arg_max(batch, (run, batch)) as newest_batch from files group by all) using (dataset)
    where has_size
    union
    select 'customers', later.batch, later.customer_id, later.source_row
    from valid_customers as later
    join (
        select by_row_id, load_point_id, feeder_id, district_id
        from valid_customers
        join replaced_customers using (row_id)
    ) as earlier on by_row_id = later.row_id
    where (later.load_point_id, later.feeder_id, later.district_id)
        is distinct from (earlier.load_point_id, earlier.feeder_id, earlier.district_id)
    union
    select 'customers', batch, customer_id, source_row
    from customers
    semi join (from files where dataset = 'customers' and run > first_run and as_of is null) using (batch)
    anti join replaced_customers on by_row_id = customers.row_id
    where connected_from is null
)

select
    'past_rewritten' as code,
    format(
        '{} changes, adds or drops {:t,} of the {}, such as {}. With no as_of, that holds for all earlier outages too.',
        source_file, count(distinct name), dataset, min(name)
    ) as message,
    dataset, source_file, arg_min(source_row, name) as source_row, min(name) as subject
from changes
join files using (dataset, batch)
where as_of is null and received_on >= (select min(local_day) from record_days)
group by dataset, batch, source_file
