-- For each file of a series: the events of the file before it that start in its span, and what became of them.
-- Grain: one row per batch, event_key.
-- Rule: A series is the files of a source that have one name apart from its date, or the answers of a query with no
-- watermark. A ticket whose row is rejected or skipped is still held.
-- Inputs: event_rows, outage_files, unused_rows, valid_interruptions.
-- Empty without: outage_files group by source_name, series having count(*) > 1.
with file_spans as (
    select batch, min("start") as first_start, max("start") as last_start
    from valid_interruptions
    semi join (from outage_files qualify count(*) over (partition by source_name, series) > 1) using (batch)
    group by batch
),

pairs as materialized (
    select
        batch, first_start, last_start, is_fetch, lag(batch) over in_series as earlier_batch,
        source_file = lag(source_file) over in_series as has_same_name,
        lag(first_start) over in_series as earlier_from
    from outage_files
    join file_spans using (batch)
    window in_series as (partition by source_name, series order by batch)
    qualify restates is null and not has_watermark
        and lag(first_start) over in_series <= last_start and lag(last_start) over in_series >= first_start
),

versions as materialized (
    select
        batch, event_key, any_value(event_id) as event_id, min(row_id) as row_id, min("start") as event_start,
        sum(values_hash) as content
    from event_rows
    semi join (select unnest([batch, earlier_batch]) as batch from pairs) using (batch)
    where not cancelled or "start" is null
    group by batch, event_key
),

mentioned as (
    select batch, record_id as event_id from unused_rows where dataset = 'interruptions'
    union
    select batch, event_id from valid_interruptions where cancelled
)

select
    pairs.batch, earlier.event_key, earlier.event_id, earlier.row_id, is_fetch, has_same_name,
    earlier.event_start = earlier_from as is_first,
    later.batch is not null or mentioned.batch is not null as is_held,
    coalesce(later.content = earlier.content, false) as is_unchanged
from versions as earlier
join pairs on earlier_batch = earlier.batch
left join versions as later on later.batch = pairs.batch and later.event_key = earlier.event_key
left join mentioned on mentioned.batch = pairs.batch and mentioned.event_id = earlier.event_id
where earlier.event_start between first_start and last_start or later.batch is not null
