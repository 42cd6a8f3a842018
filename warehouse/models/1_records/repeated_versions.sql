-- Each event of event_keys, as each file gave it.
-- Grain: one row per event_key, batch.
-- Rule: A later version replaces an earlier one, unless its updated_at is older. Then it is stale.
-- Inputs: event_keys, valid_interruptions.
with versions as (
    select
        event_key, batch,
        any_value(source) as source,
        any_value(event_id) as event_id,
        min("start") as first_start,
        max(coalesce("end", 'infinity')) as last_end,
        max(updated_at) as updated_at
    from valid_interruptions
    join event_keys using (row_id)
    group by all
),

-- A version with no updated_at always replaces, so comparisons start afresh after it.
runs as (
    select *, count(*) filter (updated_at is null) over (partition by event_key order by batch) as run
    from versions
),

judged as (
    select *, coalesce(updated_at < max(updated_at) over (partition by event_key, run order by batch), false) as stale
    from runs
)

select
    * exclude (run),
    case when not stale then lead(batch) over (partition by event_key, stale order by batch) end as replaced_by,
    max(batch) filter (not stale) over (partition by event_key) as newest_batch
from judged
