-- The valid outage rows whose ticket a later row gives again, which skip or only leaves out.
-- Grain: one row per row_id.
-- Rule: The later file must hold no valid row of the ticket. Where the earlier file had such a row beside it, they are
-- parts of the ticket, and no version of it.
-- Inputs: event_rows, outage_files, row_contents, unused_rows.
-- Empty without: unused_rows where dataset = 'interruptions' and status = 'skipped' and fault is not null.
with skipped as materialized (
    select batch, family, record_id as event_id, max(row_id) as skipped_row_id, max(fault) as setting
    from unused_rows
    join (select batch, family from outage_files) using (batch)
    where dataset = 'interruptions' and status = 'skipped' and fault is not null and record_id is not null
    group by all
),

held as materialized (
    select row_id, batch, family, event_id, event_key
    from event_rows
    semi join skipped using (event_id)
    anti join row_contents using (row_id)
),

last_held as (
    select
        skipped.*, arg_max(held.event_key, held.row_id) as event_key, max(held.batch) as held_in
    from skipped
    join held on held.event_id = skipped.event_id and held.family is not distinct from skipped.family
        and held.batch <= skipped.batch
    group by all
),

dropped as (
    select *
    from last_held
    where held_in < batch
        and (event_id, held_in) not in (select (event_id, batch) from skipped)
)

select held.row_id, min(dropped.batch) as by_batch, max(setting) as setting
from held
join dropped using (event_key)
where held.batch < dropped.batch
group by held.row_id
