-- What each pack makes of each outage row, in the periods in which it is in force.
-- Grain: one row per rule, row_id.
-- Rule: A row is counted unless the pack has a ground to leave it out.
-- Inputs: pack_rows, packs.
-- Not stored: it is large, and only one reader needs it.
select pack_rows.*, regulation, left_out is null as counted
from pack_rows
join packs using (rule)
where in_force
