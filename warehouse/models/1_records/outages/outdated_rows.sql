-- The outage rows that another row of their own file stands for.
-- Grain: one row per row_id.
-- Rule: With rows = "versions", only the rows with a ticket's newest updated_at count, or else its last row. With
-- rows = "repeats", the rows of a ticket that agree in every value count once.
-- Inputs: batches, event_keys, valid_interruptions.
-- Empty without: batches where list_has_any(styles, ['versions', 'repeats']).
with of_tickets as (
    select
        row_id, event_key, batch, updated_at, values_hash,
        list_contains(styles, 'versions') as has_versions,
        list_contains(styles, 'repeats') as has_repeats
    from valid_interruptions
    join event_keys using (row_id)
    join (select batch, styles from batches where dataset = 'interruptions') using (batch)
    where event_id is not null and (has_versions or has_repeats)
)

select
    row_id, event_key, batch,
    has_repeats and row_id > min(row_id) over (partition by event_key, batch, values_hash, updated_at) as is_repeat,
    has_versions and if(
        max(updated_at) over ticket is null,
        row_id < max(row_id) over ticket,
        updated_at is distinct from max(updated_at) over ticket
    ) as is_older
from of_tickets
window ticket as (partition by event_key, batch)
qualify is_older or (is_repeat and not (has_versions and updated_at is null))
