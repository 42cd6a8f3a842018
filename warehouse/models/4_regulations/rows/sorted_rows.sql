-- Each outage row under each pack, with what the pack makes of its sort.
-- Grain: one row per rule, row_id.
-- Rule: This does not yet look at the row's day or event.
-- Inputs: noticed_rows, row_sorts.
-- Not stored: it is large, and cheap to work out again.
select *
from noticed_rows()
join row_sorts using (rule, kind, purpose, origin, exclusion, fault_voltage, has_notice)
