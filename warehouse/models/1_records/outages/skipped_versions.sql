-- The valid outage rows whose ticket a later row gives again, which skip or only leaves out.
-- Grain: one row per row_id.
-- Rule: A later file must hold no valid row of the ticket. Where the earlier file had such a row beside it, they are
-- parts of the ticket, and no version of it. In the same file, it must have the start and count of a valid row, and
-- the newest updated_at. A row that starts over 30 days apart is of another event.
-- Inputs: event_rows, row_contents, unused_interruptions.
-- Empty without: unused_interruptions where status = 'skipped' and fault is not null.
with skipped as materialized (
    select batch, family, event_id, "start", customers, updated_at, fault as setting
    from unused_interruptions
    where status = 'skipped' and fault is not null and event_id is not null
),

held as materialized (
    select
        row_id, batch, family, event_id, event_key, "start", customers,
        max(updated_at) over (partition by event_key) as newest_stamp
    from event_rows
    semi join skipped using (event_id)
    anti join row_contents using (row_id)
),

last_held as (
    select
        skipped.batch, skipped.event_id, setting, arg_max(held.event_key, held.row_id) as event_key,
        max(held.batch) as held_in,
        bool_or(
            skipped.updated_at > newest_stamp and skipped."start" = held."start"
            and skipped.customers is not distinct from held.customers
        ) as is_newest
    from skipped
    join held
        on held.event_id = skipped.event_id and held.family is not distinct from skipped.family
        and held.batch <= skipped.batch
    where coalesce(abs(minutes_between(held."start", skipped."start")) <= 30 * 1440, true)
    group by all
),

dropped as (
    select *
    from last_held
    where is_newest or (held_in < batch and (event_id, held_in) not in (select (event_id, batch) from skipped))
)

select held.row_id, min(dropped.batch) as by_batch, max(setting) as setting
from held
join dropped using (event_key)
where held.batch <= dropped.batch
group by held.row_id
