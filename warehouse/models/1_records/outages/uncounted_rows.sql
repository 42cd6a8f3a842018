-- The rows of tickets that were rejected only because nothing says who was off.
-- Grain: one row per row_id.
-- Rule: An export that zeroes the count on closing may blank it instead.
-- Inputs: unused_interruptions.
select *
from unused_interruptions
where status = 'rejected' and event_id is not null and faulty_columns = 'customers'
    and flaw_in(fault_json) = 'nobody_affected'
