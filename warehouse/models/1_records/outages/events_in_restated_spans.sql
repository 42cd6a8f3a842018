-- For each file with restates = "period": the earlier events in its span, and whether it deletes them.
-- Grain: one row per restating_batch, event_key, batch.
-- Rule: The file deletes an earlier event that starts within its span and that it no longer holds. A full fetch
-- from a database reaches only the events that its own source delivered. It spans all time if full_fetch_days asked
-- for it. If not, it starts at its first row that is no straggler, since the database may have purged what is older.
-- Inputs: batches, event_versions, unused_rows, valid_interruptions.
-- Empty without: batches where dataset = 'interruptions' and restates = 'period'.
with files as (
    from batches where dataset = 'interruptions'
),

past_stragglers as (
    select batch, "start", "end"
    from valid_interruptions
    join (select batch, stragglers from files where stragglers is not null) using (batch)
    qualify row_number() over (partition by batch order by "start" nulls last, row_id) > stragglers
),

restated_spans as (
    select batch, family, min("start") as first_start, max("start") as last_start, min("end") as first_end
    from valid_interruptions
    semi join (from files where restates = 'period' and is_full_fetch is not true) using (batch)
    group by all
    union all
    select batch, family, '-infinity'::timestamptz, 'infinity'::timestamptz, '-infinity'::timestamptz
    from files
    where is_full_fetch and stragglers is null
    union all
    select batch, family, min("start"), 'infinity'::timestamptz, min("end")
    from past_stragglers
    join files using (batch)
    group by batch, family
),

beyond_reach as (
    select later.batch as restating_batch, earlier.batch
    from files as later
    join files as earlier on earlier.family = later.family and earlier.source != later.source
    where later.is_full_fetch
),

-- A row that is rejected is still held: its event was not deleted.
rejected_tickets as (
    select distinct batch, record_id as event_id
    from unused_rows
    where dataset = 'interruptions' and status = 'rejected'
),

covered as (
    select
        later.batch as restating_batch,
        earlier.event_key,
        earlier.batch,
        earlier.event_id,
        earlier.first_start,
        held.batch is null and rejected_tickets.batch is null as is_dropped
    from event_versions as earlier
    join restated_spans as later
        on later.family = earlier.family
        and later.batch > earlier.batch
        and later.batch <= coalesce(earlier.replaced_by, 9223372036854775807)
        and earlier.first_start between later.first_start and later.last_start
        and earlier.last_end >= coalesce(later.first_end, 'infinity')
    anti join beyond_reach on beyond_reach.restating_batch = later.batch and beyond_reach.batch = earlier.batch
    left join event_versions as held on held.event_key = earlier.event_key and held.batch = later.batch
    left join rejected_tickets on rejected_tickets.batch = later.batch and rejected_tickets.event_id = earlier.event_id
    where not earlier.stale
)

select *
from covered
qualify restating_batch
    <= coalesce(min(restating_batch) filter (is_dropped) over (partition by event_key, batch), restating_batch)
