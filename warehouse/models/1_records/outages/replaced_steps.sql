-- Where versions only add: the rows that a row of another file replaces.
-- Grain: one row per row_id.
-- Rule: A later row replaces the one with its step_id, unless its updated_at is older. With no step_id, it replaces a
-- row with its start and place that is still open, or that has its end and count too. Of several open rows, it replaces
-- those with its count, if any has it.
-- Inputs: event_rows, outdated_rows, repeated_versions.
-- Empty without: repeated_versions where only_adds.
with steps as materialized (
    select
        row_id, event_key, batch, step_id, "start", "end", customers, kva, steps.updated_at, only_adds,
        place_of(steps) as place
    from event_rows as steps
    join (select event_key, batch, only_adds from repeated_versions where batch = newest_batch) using (event_key, batch)
    anti join outdated_rows using (row_id)
),

of_step_ids as (
    select one.row_id, other.batch
    from steps as one
    join steps as other using (event_key, step_id)
    where one.batch != other.batch and (one.only_adds or other.only_adds)
        and coalesce(nullif(other.updated_at, one.updated_at) > one.updated_at, other.batch > one.batch)
),

of_likeness as (
    select earlier.row_id, later.batch
    from steps as earlier
    join steps as later using (event_key, "start", place)
    where later.batch > earlier.batch and later.only_adds and (later.step_id is null or earlier.step_id is null)
        and (
            earlier."end" is null
            or (earlier."end", earlier.customers, earlier.kva)
                is not distinct from (later."end", later.customers, later.kva)
        )
    qualify earlier."end" is not null or is_same_count(earlier.customers, later.customers)
        or not bool_or(is_same_count(earlier.customers, later.customers)) over (partition by later.row_id)
)

select row_id, max(batch) as by_batch
from (from of_step_ids union all from of_likeness)
group by row_id
