-- The versions of a ticket that only add to its earlier steps, where no setting says what a file replaces.
-- Grain: one row per event_key, batch.
-- Rule: Each row must close an open step, start after all earlier rows ended, or repeat one, and not all may repeat. A
-- query, and a file that repeats half of the one before it unchanged, give whole tickets. A new step with the count and
-- place of an earlier one may be a correction.
-- Inputs: event_rows, ordered_versions, outdated_rows, whole_files.
-- Empty without: ordered_versions where batch_before is not null and restates is null.
with candidates as materialized (
    select later.event_key, later.batch, later.content, later.steps < earlier.steps as has_fewer_steps
    from ordered_versions as later
    join ordered_versions as earlier on earlier.event_key = later.event_key and earlier.batch = later.batch_before
    anti join whole_files on whole_files.batch = later.batch
    where later.restates is null and not later.is_fetch and later.event_id is not null
        and not (later.is_cancelled or earlier.is_cancelled) and later.content != earlier.content
        and (earlier.steps > 1 or earlier.last_end < 'infinity' or earlier.batch_before is not null)
),

steps as materialized (
    select row_id, event_key, batch, "start", "end", customers, values_hash, place_of(outage) as place
    from event_rows as outage
    semi join candidates using (event_key)
    semi join (from ordered_versions where not stale) using (event_key, batch)
    anti join outdated_rows using (row_id)
),

-- An open row stays open until a later file closes it, or says more of it.
earlier_steps as (
    select candidates.batch as later_batch, step.*, step."end" is null and count(sequel.row_id) = 0 as is_open
    from candidates
    join steps as step on step.event_key = candidates.event_key and step.batch < candidates.batch
    left join steps as sequel
        on step."end" is null and sequel.event_key = step.event_key and sequel."start" = step."start"
        and sequel.place = step.place and is_same_count(sequel.customers, step.customers)
        and sequel.batch > step.batch and sequel.batch < candidates.batch
    group by candidates.batch, step.row_id, step.event_key, step.batch, step."start", step."end", step.customers,
        step.values_hash, step.place
),

fitted as (
    select
        later.event_key, later.batch, later.row_id,
        bool_or(earlier.values_hash = later.values_hash) as repeats,
        later."end" is not null and bool_or(
            is_open and earlier."start" = later."start" and earlier.place = later.place
            and is_same_count(earlier.customers, later.customers)
        ) as closes,
        not bool_or(is_open) and later."start" >= max(earlier."end")
            and later."start" > max(earlier."start") as follows,
        follows and bool_or(earlier.place = later.place and earlier.customers is not distinct from later.customers)
            as may_correct,
        count(*) filter (is_open) as open_steps
    from steps as later
    join earlier_steps as earlier on earlier.event_key = later.event_key and later_batch = later.batch
    group by later.event_key, later.batch, later.row_id, later."start", later."end"
),

-- A version that has every earlier step again is whole.
leaving as (
    select event_key, batch from candidates where has_fewer_steps
    union
    select earlier.event_key, later_batch
    from earlier_steps as earlier
    anti join steps as later
        on later.event_key = earlier.event_key and later.batch = later_batch and later."start" = earlier."start"
        and later.place = earlier.place and is_same_count(later.customers, earlier.customers)
    where earlier."end" is not null
)

select
    event_key, batch, any_value(content) as content,
    max(fitted.row_id) filter (may_correct and not repeats) as doubted_row_id,
    bool_or(repeats) as repeats_a_step
from fitted
join candidates using (event_key, batch)
semi join leaving using (event_key, batch)
group by event_key, batch
having bool_and(repeats or closes or coalesce(follows, false)) and not bool_and(repeats)
    and count(*) filter (closes and not repeats) <= max(open_steps)
