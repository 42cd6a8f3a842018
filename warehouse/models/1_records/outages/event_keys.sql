-- The event of each valid outage row, in any delivery, whose ticket is in another row too. Any other row is an event by
-- itself.
-- Grain: one row per row_id.
-- Rule: The rows of one ticket and family of sources are one event, known by its least row_id. Starts more than 30
-- days apart are two events, since tickets get reused. A row with no usable ticket is known by its content. A
-- cancellation with no start is of the event that was delivered last before it.
-- Inputs: row_contents, shared_tickets, valid_interruptions.
with shared as (
    select family, event_id, min(other_family) as other_family from shared_tickets where is_one_ticket group by all
),

hashed as not materialized (
    select
        row_id, least(coalesce(outage.family, ''), other_family) as family,
        if(content is null, outage.event_id, null) as event_id, content, "start",
        coalesce(content, hash(outage.event_id)) as ticket_hash
    from valid_interruptions as outage
    left join row_contents using (row_id)
    left join shared on shared.family = coalesce(outage.family, '') and shared.event_id = outage.event_id
),

-- Two tickets may share a hash. That only lets a few more rows through.
candidates as materialized (
    select * from hashed semi join (select ticket_hash from hashed group by all having count(*) > 1) using (ticket_hash)
),

tickets as materialized (
    select
        ticket_hash, family, event_id, content,
        min(row_id) as first_row,
        coalesce(minutes_between(min("start"), max("start")) > 30 * 1440, false) as may_be_reused
    from candidates
    group by all
),

placed as not materialized (
    select row_id, "start", first_row, may_be_reused
    from candidates
    join tickets
        on tickets.ticket_hash = candidates.ticket_hash
        and tickets.family is not distinct from candidates.family
        and tickets.event_id is not distinct from candidates.event_id
        and tickets.content is not distinct from candidates.content
),

dated as (
    select * replace (last_value("start" ignore nulls) over (partition by first_row order by row_id) as "start")
    from placed
    where may_be_reused
),

after_gaps as (
    select
        *,
        minutes_between(lag("start") over (partition by first_row order by "start", row_id), "start") > 30 * 1440
            as reuses_ticket
    from dated
),

uses as (
    select *, count(*) filter (reuses_ticket) over (partition by first_row order by "start", row_id) as ticket_use
    from after_gaps
)

select row_id, first_row as event_key from placed where not may_be_reused
union all
select row_id, min(row_id) over (partition by first_row, ticket_use) from uses
