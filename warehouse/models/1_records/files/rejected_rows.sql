-- The rows that cannot be true.
-- Grain: one row per dataset, row_id.
-- Rule: Reading decides this, by the contract of each dataset.
-- Inputs: unused_rows.
-- Not stored: it is a part of its input.
select * rename (fault as reason)
from unused_rows
where status = 'rejected'
