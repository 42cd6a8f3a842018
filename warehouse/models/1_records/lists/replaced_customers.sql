-- The valid customer rows that are not in force.
-- Grain: one row per row_id.
-- Rule: A row in a later file replaces the one with the same customer and connected_from.
-- Inputs: batches, valid_customers.
-- Empty without: batches where dataset = 'customers' having count(*) > 1.
with newest as (
    select customer_id, connected_from, max(batch) as by_batch
    from valid_customers
    group by customer_id, connected_from
    having count(*) > 1
)

select row_id, batch, source_sheet, source_row, earlier.customer_id as record_id, by_batch
from valid_customers as earlier
join newest
    on newest.customer_id = earlier.customer_id and newest.connected_from is not distinct from earlier.connected_from
where batch < by_batch
