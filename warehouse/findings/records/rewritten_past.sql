-- A later list with no as_of is taken to have always been true. This finds where that changes the past.
-- Empty without: lists_of_several_days.
with files as materialized (
    select
        dataset, batch, source_file, run, named_day, coalesce(named_day, received_on) - 1 as day_before,
        min(run) over (partition by dataset) as first_run
    from batches
    semi join lists_of_several_days using (dataset, batch)
),

-- What the past rests on. A row has a size if it adds to a total without saying since when. A former row has a run.
facts as materialized (
    select
        'feeders' as dataset, feeder_id as name, batch, source_row, run, feeder_id, district_id, substation,
        concat_ws(' ', (substation, district_id, source_node, area, customers, kva)) as facts,
        coalesce(customers, kva) > 0 as has_size
    from (select * from listed_feeders where valid_from is null union all by name select * from former_feeders)
    union all by name
    select
        'load_points' as dataset, load_point_id as name, batch, source_row, run, load_point_id, feeder_id, district_id,
        concat_ws(' ', (feeder_id, district_id, node, phase, customers, kva, average_kw, area, municipality, province))
            as facts,
        coalesce(customers, kva) > 0 as has_size
    from (select * from listed_load_points where valid_from is null union all by name select * from former_load_points)
    union all by name
    select
        'components' as dataset, component_id as name, batch, source_row, run, feeder_id,
        concat_ws(' ', (feeder_id, from_node, to_node, normally_open)) as wiring,
        concat_ws(' ', wiring, (length_km, quantity)) as facts,
        coalesce(component_class, from_node) is not null and (run is not null or in_service_from is null) as has_size
    from (select * from listed_components where valid_from is null union all by name select * from former_components)
    union all by name
    select
        'districts' as dataset, district_id as name, batch, source_row, run, district_id, customers::varchar as wiring,
        concat_ws(' ', (customers, saidi_limit_minutes, saifi_limit)) as facts,
        coalesce(customers, saidi_limit_minutes, saifi_limit) > 0 as has_size
    from (select * from listed_districts where valid_from is null union all by name select * from former_districts)
),

former as materialized (
    select * exclude (batch, source_row), min(run) over (partition by dataset) as former_run
    from facts
    where run is not null
),

present as materialized (
    select * exclude (run) from facts where run is null
),

changed_things as materialized (
    select dataset, name, batch, source_row
    from present
    join former using (dataset, name)
    where present.facts != former.facts
    union
    select dataset, name, batch, source_row
    from present
    join files using (dataset, batch)
    anti join (from former where run = former_run) using (dataset, name)
    anti join once_rejected using (dataset, name)
    left join (select distinct dataset, former_run from former) using (dataset)
    where has_size and run > least(first_run, former_run)
    union
    select dataset, name, newest_batch, null
    from former
    anti join present using (dataset, name)
    join (select dataset, arg_max(batch, (run, batch)) as newest_batch from files group by all) using (dataset)
    where has_size
),

-- Each version of a thing that changed, since both its old and its new place are in doubt.
of_things as (
    select
        changed_things.*, facts.* exclude (dataset, name, batch, source_row, run, has_size),
        if(facts.run is null, 'now', 'before') as side,
        min(wiring) over thing = max(wiring) over thing
            and count(facts.run) over thing between 1 and count(*) over thing - 1 as keeps_wiring,
        min(coalesce(substation, '')) over thing != max(coalesce(substation, '')) over thing as moves_substation
    from changed_things
    join facts using (dataset, name)
    window thing as (partition by dataset, name)
),

described_customers as not materialized (
    select
        *,
        (
            load_point_id, feeder_id, district_id, voltage, area, size, tariff, municipality, province, critical,
            domestic, contracted_kw
        ) as standing
    from valid_customers
),

undated_customers as not materialized (
    select * from described_customers semi join (from files where dataset = 'customers') using (batch)
),

moved_customers as (
    select later.batch, later.source_row, unnest([later.row_id, earlier.row_id]) as row_id
    from undated_customers as later
    join (
        select row_id, by_row_id, standing
        from described_customers
        join replaced_customers using (row_id)
    ) as earlier on by_row_id = later.row_id
    where later.standing is distinct from earlier.standing
),

-- A file of the same run adds to the first one only if it is of a later day and of the same places.
later_files as (
    select batch from files where dataset = 'customers' and run > first_run
    union
    select batch
    from (select distinct batch, load_point_id, feeder_id, district_id from undated_customers) as places
    join (from files where dataset = 'customers') using (batch)
    qualify named_day > min(named_day) over (partition by load_point_id, feeder_id, district_id)
),

new_customers as (
    select batch, source_row, row_id
    from undated_customers
    semi join later_files using (batch)
    anti join replaced_customers on by_row_id = undated_customers.row_id
    anti join replaced_customers as replaced using (row_id)
    anti join (select name as customer_id from once_rejected where dataset = 'customers') using (customer_id)
    where connected_from is null
),

-- The newest file is a whole list if it repeats most customers. Those whom it lacks may have left.
whole_list as (
    select by_batch as batch
    from replaced_customers
    where by_batch = (select max(batch) from files where dataset = 'customers')
    group by by_batch
    having count(distinct record_id) > (
        select count(*) from customers where batch < by_batch and valid_to is null
    )
),

lacking_customers as (
    select whole_list.batch, null::bigint as source_row, row_id, true as may_have_left
    from customers
    semi join (from files where dataset = 'customers') using (batch)
    join whole_list on customers.batch < whole_list.batch
    where valid_to is null
),

of_customers as (
    select
        'customers' as dataset, customer_id as name, changed.* exclude (row_id), customer_id, load_point_id, feeder_id,
        district_id, concat_ws(' ', standing) as facts
    from described_customers
    join (
        from moved_customers union all by name from new_customers union all by name from lacking_customers
    ) as changed using (row_id)
),

changes as materialized (
    select changed.*, source_file, if(may_have_left, null, day_before) as last_day
    from (from of_things union all by name from of_customers) as changed
    join files using (dataset, batch)
    where day_before >= (select min(local_day) from record_days) - 1
),

by_file as materialized (
    select
        dataset, batch, source_file, count(distinct name) as names, min(name) as subject,
        arg_min(source_row, name) as source_row, members(concat_ws(' ', name, side, facts)) as key,
        if(count(last_day) = count(*), max(last_day), null) as last_day
    from changes
    group by dataset, batch, source_file
),

-- More changes than this reach everybody.
few as materialized (
    select * from changes semi join (from by_file where names <= 10000) using (dataset, batch)
),

-- History needs the wiring only for the rows that name a device or a component.
traced_days as (
    select min(local_day) as first_day, max(local_day) as last_day
    from current_outages
    where device_id is not null or (component_id is not null and coalesce(feeder_id, load_point_id) is null)
    group by date_trunc('month', local_day)
),

reaches as (
    select dataset, batch, last_day, 'customer' as level, customer_id from few where dataset = 'customers'
    union by name
    select dataset, batch, last_day, 'area' as level, load_point_id, feeder_id, district_id
    from few
    where dataset = 'customers'
    union by name
    select
        dataset, batch, last_day, load_point_id, feeder_id, district_id, if(keeps_wiring, 'judged', null) as touches
    from few
    where dataset in ('load_points', 'feeders', 'districts')
    union by name
    select dataset, batch, last_day, 'substation' as level, if(moves_substation, null, feeder_id) as feeder_id
    from few
    where moves_substation or (dataset = 'load_points' and feeder_id is not null)
    union by name
    select dataset, batch, first_day, least(traced_days.last_day, few.last_day) as last_day, feeder_id
    from few
    join traced_days on first_day <= few.last_day
    where dataset = 'components' and keeps_wiring is not true
    union by name
    select dataset, batch, 'predictions' as touches from by_file where dataset = 'components'
    union by name
    select dataset, batch, last_day from by_file where names > 10000
)

select
    'past_rewritten' as code,
    message.past_rewritten(file := source_file, changed := names, dataset := dataset, example := subject) as message,
    source_file, source_row, subject, key, reaches.* exclude (batch)
from reaches
join by_file using (dataset, batch)
