-- Each event of event_keys as each file gave it, and whether that version is stale.
-- Grain: one row per event_key, batch.
-- Rule: A version is stale if its updated_at is older than an earlier one's. So is one from a file that comes after a
-- newer one of its series, by the dates in their names. So is an open one where a file of the same run has it closed,
-- and nothing orders the two. So is one that equals a version which was replaced, unless its updated_at is newer or its
-- file was put back. An updated_at that lies after its delivery is mistyped, and counts as blank. A full fetch is never
-- older than its own source's versions.
-- Inputs: event_keys, outage_files, outdated_rows, valid_interruptions.
-- Empty without: event_keys.
with versions as (
    select
        event_key, batch,
        any_value(family) as family,
        any_value(event_id) as event_id,
        min(row_id) as row_id,
        min("start") as first_start,
        max(coalesce("end", 'infinity')) as last_end,
        max(updated_at) as updated_at,
        count(*) as steps,
        sum(values_hash) as content,
        coalesce(bool_or(cancelled), false) as is_cancelled
    from valid_interruptions
    join event_keys using (row_id)
    anti join outdated_rows using (row_id)
    group by event_key, batch
),

-- Two days allow for any time zone. A full fetch has an older updated_at once the newest row of a ticket is deleted.
dated as (
    select
        versions.* replace (if(updated_at::date > received_on + 2, null, updated_at) as updated_at),
        is_new_name, run, restates, is_fetch, source_file, sha256, named_day, series,
        is_full_fetch and min(source) over so_far = max(source) over so_far as is_whole_truth
    from versions
    left join (
        select *, count(*) over (partition by source_name, source_file order by batch) = 1 as is_new_name
        from outage_files
    ) using (batch)
    window so_far as (partition by event_key order by batch)
),

-- A version with no updated_at always replaces, so comparisons start afresh after it.
stretches as (
    select
        * exclude (is_whole_truth),
        count(*) filter (updated_at is null or is_whole_truth) over (partition by event_key order by batch) as stretch
    from dated
),

by_stamps as (
    select
        * exclude (stretch),
        restates is distinct from 'rows'
            and coalesce(updated_at < max(updated_at) over (partition by event_key, stretch order by batch), false)
            as is_older,
        coalesce(updated_at > max(updated_at) over earlier, false) as is_newer,
        arg_max({'last_end': last_end, 'named_day': named_day, 'series': series}, batch)
            filter (last_end < 'infinity') over earlier_in_run as closed_in_run,
        coalesce(named_day < max(named_day) over (partition by event_key, series order by batch), false) as is_belated,
        count(*) over (partition by event_key, content order by batch) > 1 as was_seen,
        count(*) over (partition by event_key, content, source_file, sha256 order by batch) > 1 as is_put_back
    from stretches
    window
        earlier as (partition by event_key order by batch rows between unbounded preceding and 1 preceding),
        earlier_in_run as (partition by event_key, run order by batch rows between unbounded preceding and 1 preceding)
),

by_runs as (
    select
        * exclude (closed_in_run),
        is_older or (is_belated and is_new_name and not is_newer and restates is distinct from 'rows') or coalesce(
            last_end = 'infinity' and not is_cancelled and not is_newer and run > 0 and not is_fetch
            and first_start < closed_in_run.last_end
            and not are_in_order(closed_in_run.named_day, closed_in_run.series, named_day, series),
            false
        ) as is_outrun,
        not was_seen or is_newer or is_put_back
            or coalesce(is_fetch or restates in ('events', 'period'), false) as is_news
    from by_stamps
),

judged as (
    select
        *,
        not is_outrun and not is_news
            and content != arg_max(content, batch) filter (is_news and not is_outrun) over so_far
            as is_echo
    from by_runs
    window so_far as (partition by event_key order by batch)
),

standing as (
    select * exclude (is_put_back, is_outrun, is_news), is_outrun or coalesce(is_echo, false) as stale from judged
)

select *, if(stale, null, lag(batch) over (partition by event_key, stale order by batch)) as batch_before
from standing
