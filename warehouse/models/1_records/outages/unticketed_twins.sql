-- The rows with no usable ticket that a later file gives again with other values.
-- Grain: one row per row_id, later_row_id.
-- Rule: The two have one start and place, and one count or end. If the earlier is open and the later closed, that is
-- its end.
-- Inputs: event_rows, outage_files, row_contents.
-- Empty without: row_contents where (select count(*) from outage_files) > 1.
with unticketed as materialized (
    select
        row_id, batch, event_key, family, "start", "end", customers, place_of(outage) as place,
        max(batch) over (partition by event_key) as last_batch
    from event_rows as outage
    semi join row_contents using (row_id)
    where not cancelled
)

select
    earlier.row_id, later.row_id as later_row_id, later.batch as by_batch,
    earlier."end" is null and later."end" is not null and is_same_count(earlier.customers, later.customers)
        and later.customers is distinct from 0 as is_closed
from unticketed as earlier
join unticketed as later using ("start", place)
where earlier.last_batch < later.batch and earlier.family is not distinct from later.family
    and (is_same_count(earlier.customers, later.customers) or earlier."end" = later."end")
