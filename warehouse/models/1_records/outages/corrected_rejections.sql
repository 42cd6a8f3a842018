-- The outage rows that reading rejected, and that a later version of their ticket puts right.
-- Grain: one row per row_id.
-- Rule: That version is of the same event, so its times are within 30 days of one that could be read. If it only adds
-- rows, it must have the same step. In the same file, it must have a newer updated_at, and the same start or end.
-- Inputs: event_rows, outage_files, repeated_versions, row_contents, unused_interruptions.
-- Empty without: unused_interruptions where status = 'rejected'.
with later as (
    select outage.*, coalesce(only_adds, files.restates = 'rows', false) as only_adds
    from event_rows as outage
    semi join (from unused_interruptions where status = 'rejected') using (event_id)
    anti join row_contents using (row_id)
    join (select batch, restates from outage_files) as files using (batch)
    left join (select event_key, batch, only_adds, stale from repeated_versions) using (event_key, batch)
    where stale is not true
)

select distinct faulty.row_id
from later
join (from unused_interruptions where status = 'rejected') as faulty using (event_id)
where later.family is not distinct from faulty.family
    and coalesce(
        least(abs(minutes_between(later."start", faulty."start")), abs(minutes_between(later."end", faulty."end")))
            <= 30 * 1440,
        true
    )
    and if(
        later.batch = faulty.batch,
        later.updated_at > faulty.updated_at and (later."start" = faulty."start" or later."end" = faulty."end")
            and later.customers is not distinct from coalesce(faulty.customers, later.customers),
        later.batch > faulty.batch and (
            not only_adds
            or coalesce(later.step_id = faulty.step_id, later."start" = faulty."start", later."end" = faulty."end",
                true)
        )
    )
