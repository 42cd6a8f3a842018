-- The bills in force.
-- Grain: one row per row_id.
-- Rule: A valid bill counts unless a later file replaced it.
-- Inputs: replaced_bills, valid_billing.
-- Not stored: it is the largest table of all.
select *
from valid_billing
anti join replaced_bills using (row_id)
