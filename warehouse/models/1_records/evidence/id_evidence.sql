-- Whether the ids of a source only number the rows of each file.
-- Grain: one row per source_name, ticket.
-- Rule: They do if each file counts up from 1 or 0, and rows with one id share neither start nor count. The same
-- count and end show a corrected start. Starts more than 30 days apart show nothing, since they are two events anyway.
-- Inputs: outage_files, read_interruptions, weighed.
-- Empty without: read_interruptions where event_id in ('0', '1') having count(*) > 1.
with numbering as (
    select
        batch, min(try_cast(event_id as bigint)) as least_id, max(try_cast(event_id as bigint)) as greatest_id,
        count(event_id) = count(try_cast(event_id as bigint)) as is_numbered
    from read_interruptions
    semi join (select batch from read_interruptions where event_id in ('0', '1', '2')) using (batch)
    group by batch
),

sources as (
    select source_name
    from outage_files
    left join numbering using (batch)
    semi join (select distinct batch from read_interruptions where event_id is not null) using (batch)
    where not is_fetch
    group by source_name
    having count(*) > 1 and bool_and(coalesce(is_numbered and least_id <= 2 and greatest_id <= rows_read, false))
        and 2 * count(*) filter (least_id <= 1) > count(*)
),

tickets as (
    select
        source_name, batch, event_id, min(row_id) as row_id, min("start") as first_start, max("end") as last_end,
        sum(customers) as customers
    from read_interruptions
    join (select batch, source_name from outage_files semi join sources using (source_name)) using (batch)
    where event_id is not null
    group by all
),

compared as (
    select
        *, abs(minutes_between(lag(first_start) over reused, first_start)) as minutes_apart,
        customers = lag(customers) over reused as has_same_count,
        minutes_apart = 0 or (has_same_count and last_end = lag(last_end) over reused) as is_same_outage
    from tickets
    window reused as (partition by source_name, event_id order by batch)
),

-- A file that mostly repeats an earlier one is the same export again.
evidence as (
    select
        source_name, 'event_id' as setting, 'local to its file' as value, row_id as ticket, row_id,
        case when is_same_outage then 'against' when has_same_count is not true then 'for' end as role,
        case role when 'against' then 'if_holds' when 'for' then null else 'unless_holds' end as doubted
    from compared
    where minutes_apart <= 30 * 1440
    qualify avg((minutes_apart = 0)::int) over (partition by batch) < 0.5
)

select * from weighed('evidence')
