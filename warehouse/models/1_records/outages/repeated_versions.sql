-- Each event of event_keys, as each file gave it.
-- Grain: one row per event_key, batch.
-- Rule: A later version replaces an earlier one, unless its updated_at is older. Then it is stale. With
-- restates = "rows", a version only adds to the earlier ones, unless it cancels the ticket. An updated_at that lies
-- after its delivery is mistyped, and counts as blank. A full fetch is never older than its own source's versions.
-- Inputs: batches, event_keys, outdated_rows, valid_interruptions.
with versions as (
    select
        event_key, batch,
        any_value(family) as family,
        any_value(event_id) as event_id,
        min("start") as first_start,
        max(coalesce("end", 'infinity')) as last_end,
        max(updated_at) as updated_at,
        coalesce(bool_or(cancelled), false) as is_cancelled,
        not is_cancelled and batch in (select batch from batches where restates = 'rows') as only_adds
    from valid_interruptions
    join event_keys using (row_id)
    anti join outdated_rows using (row_id)
    group by event_key, batch
),

-- Two days allow for any time zone. A full fetch has an older updated_at once the newest row of a ticket is deleted.
dated as (
    select
        versions.* replace (if(updated_at::date > received_on + 2, null, updated_at) as updated_at),
        is_full_fetch and min(source) over so_far = max(source) over so_far as is_whole_truth
    from versions
    left join (from batches where dataset = 'interruptions') using (batch)
    window so_far as (partition by event_key order by batch)
),

-- A version with no updated_at always replaces, so comparisons start afresh after it.
runs as (
    select
        * exclude (is_whole_truth),
        count(*) filter (updated_at is null or is_whole_truth) over (partition by event_key order by batch) as run
    from dated
),

judged as (
    select
        *,
        not only_adds
            and coalesce(updated_at < max(updated_at) over (partition by event_key, run order by batch), false) as stale
    from runs
)

select
    * exclude (run),
    case when not stale then lead(batch) over (partition by event_key, stale order by batch) end as replaced_by,
    greatest(
        max(batch) filter (not stale and not only_adds) over (partition by event_key), if(only_adds, batch, null)
    ) as newest_batch
from judged
