-- The valid customer rows that are not in force.
-- Grain: one row per row_id.
-- Rule: A row in a later file replaces the one with the same customer and first day. A row of a snapshot counts for no
-- day if its own dates lie outside those of the snapshot.
-- Inputs: batches, listed_customers.
-- Empty without: batches where dataset = 'customers' having count(*) > 1.
with newest as (
    select customer_id, valid_from, max(row_id) as by_row_id, max(batch) as by_batch
    from listed_customers
    where coalesce(valid_from <= valid_to, true)
    group by customer_id, valid_from
    having count(*) > 1
)

select row_id, batch, source_sheet, source_row, earlier.customer_id as record_id, by_batch, by_row_id
from listed_customers as earlier
left join newest
    on newest.customer_id = earlier.customer_id and newest.valid_from is not distinct from earlier.valid_from
where row_id < by_row_id or earlier.valid_from > valid_to
