-- Each event of event_keys, as each file gave it.
-- Grain: one row per event_key, batch.
-- Rule: A later version replaces an earlier one, unless it is stale. With restates = "rows", a version only adds to the
-- earlier ones, unless it cancels the ticket. So does one whose rows show that they add, and any copy of it.
-- Inputs: added_versions, ordered_versions.
-- Empty without: ordered_versions.
with added as (
    select event_key, content, min(batch) as added_in from added_versions group by all
),

judged as (
    select
        ordered_versions.*,
        not is_cancelled and not stale and coalesce(restates = 'rows', restates is null and batch >= added_in, false)
            as only_adds
    from ordered_versions
    left join added using (event_key, content)
)

select
    *,
    case when not stale then lead(batch) over (partition by event_key, stale order by batch) end as replaced_by,
    coalesce(
        greatest(max(batch) filter (not stale and not only_adds) over ticket, if(only_adds, batch, null)),
        max(batch) filter (not stale) over ticket
    ) as newest_batch
from judged
window ticket as (partition by event_key)
