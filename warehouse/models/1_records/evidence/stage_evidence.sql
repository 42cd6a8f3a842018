-- Whether the rows of a ticket give the customers still off.
-- Grain: one row per source_name, ticket.
-- Rule: Rows of one place that chain from end to start, to within a minute, with counts that mostly fall, are for it.
-- Rows that overlap in time are against it.
-- Inputs: event_keys, outage_files, standing_outages, weighed.
-- Empty without: event_keys.
with links as (
    select
        source_name, event_key, row_id, "start", coalesce(customers, kva) as level,
        lag(coalesce("end", 'infinity')) over in_order as end_before,
        lag(coalesce(customers, kva)) over in_order as level_before,
        "start" between end_before and end_before + interval 1 minute as is_chained
    from standing_outages
    semi join event_keys using (row_id)
    join (select batch, source_name from outage_files where styles is null) using (batch)
    where coalesce(customers, kva) is not null and event_id is not null and not cancelled
    window in_order as (
        partition by event_key, hash(feeder_id, district_id, load_point_id, customer_id) order by "start", "end", row_id
    )
    qualify end_before is not null
),

tickets as (
    select
        min(source_name) as source_name, event_key as ticket, min(row_id) as row_id,
        count(*) filter (is_chained) as chained,
        case
            when bool_or("start" < end_before) then 'against'
            when chained > 0 and 2 * count(*) filter (is_chained and level < level_before) >= chained then 'for'
            when chained > 0 then 'beside'
        end as role
    from links
    group by event_key
),

evidence as (
    select
        * exclude (chained), 'rows' as setting, 'stages' as value, if(role = 'against', 'if_holds', null) as doubted
    from tickets
    where role is not null
)

select * from weighed('evidence')
