-- For each file of a series: the events of the earlier files that it should hold, and what became of them.
-- Grain: one row per batch, event_key.
-- Rule: A series is the files of a source that have one name apart from its date, or the answers of a query with no
-- watermark. An event is judged by the next file that holds it, or whose span does. A ticket whose row is rejected or
-- skipped is still held.
-- Inputs: event_rows, outage_files, unused_rows, valid_interruptions.
-- Empty without: outage_files group by source_name, series having count(*) > 1.
with file_spans as (
    select batch, min("start") as first_start, max("start") as last_start, max("end") as last_end
    from valid_interruptions
    semi join (from outage_files qualify count(*) over (partition by source_name, series) > 1) using (batch)
    group by batch
),

pairs as materialized (
    select
        batch, source_name, series, first_start, last_start, last_end, is_fetch,
        lag(batch) over in_series as earlier_batch,
        source_file = lag(source_file) over in_series as has_same_name,
        lag(first_start) over in_series as earlier_from
    from outage_files
    join file_spans using (batch)
    window in_series as (partition by source_name, series order by batch)
    qualify restates is null and not has_watermark and coalesce(named_day >= max(named_day) over in_series, true)
        and lag(first_start) over in_series <= last_start and lag(last_start) over in_series >= first_start
),

versions as materialized (
    select *, lead(batch) over in_series as next_batch, lead(content) over in_series as next_content
    from (
        select
            batch, event_key, any_value(event_id) as event_id, min(row_id) as row_id, min("start") as event_start,
            sum(values_hash) as content
        from event_rows
        semi join (select unnest([batch, earlier_batch]) as batch from pairs) using (batch)
        where not cancelled
        group by batch, event_key
    )
    join (select batch, source_name, series from outage_files) using (batch)
    window in_series as (partition by source_name, series, event_key order by batch)
),

-- Most events are in the very next file, and only the others need a search.
followed as materialized (
    select earlier.*, pairs.batch as judging_batch
    from versions as earlier
    join pairs on earlier_batch = earlier.batch and pairs.batch = next_batch
),

-- The last row of a log may have had its start corrected to an earlier one.
lacked as (
    select earlier.*, min(pairs.batch) as judging_batch
    from (from versions anti join followed using (row_id)) as earlier
    join pairs using (source_name, series)
    where pairs.batch > earlier.batch and pairs.batch < coalesce(next_batch, pairs.batch + 1)
        and event_start >= first_start
        and (event_start <= last_start or (event_id is null and has_same_name and event_start < last_end))
    group by all
),

mentioned as (
    select batch, record_id as event_id from unused_rows where dataset = 'interruptions'
    union
    select batch, event_id from valid_interruptions where cancelled
)

select
    pairs.batch, event_key, earlier.event_id, row_id, is_fetch, has_same_name,
    event_start = earlier_from as is_first,
    coalesce(next_batch = pairs.batch, false) or mentioned.batch is not null as is_held,
    coalesce(next_batch = pairs.batch and next_content = content, false) as is_unchanged
from (from followed union all from lacked) as earlier
join pairs on pairs.batch = judging_batch
left join mentioned on mentioned.batch = pairs.batch and mentioned.event_id = earlier.event_id
