-- Each event of event_keys, as each file gave it.
-- Grain: one row per event_key, batch.
-- Rule: A later version replaces an earlier one, unless its updated_at is older. Then it is stale. With
-- restates = "rows", a version only adds to the earlier ones, unless it cancels the ticket.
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

-- A version with no updated_at always replaces, so comparisons start afresh after it.
runs as (
    select *, count(*) filter (updated_at is null) over (partition by event_key order by batch) as run
    from versions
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
