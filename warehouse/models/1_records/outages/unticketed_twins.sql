-- The rows with no usable ticket that a later file gives again with other values.
-- Grain: one row per row_id, later_row_id.
-- Rule: The two have one start and place, and one count or end. Under one file name, either will do. If
-- the earlier is open and the later closed, that is its end.
-- Inputs: event_rows, outage_files, row_contents.
-- Empty without: row_contents where (select count(*) from outage_files) > 1.
with unticketed as materialized (
    select
        row_id, batch, event_key, family, source_file, "start", "end", customers, place_of(outage) as place,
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
    and (is_same_count(earlier.customers, later.customers) or earlier."end" = later."end"
        or earlier.source_file = later.source_file)
union all
select earlier.row_id, later.row_id, later.batch, false
from unticketed as earlier
join unticketed as later using (source_file, "end", place, customers)
where earlier.last_batch < later.batch and earlier."start" != later."start"
    and later.event_key not in (select event_key from unticketed where batch < last_batch)
