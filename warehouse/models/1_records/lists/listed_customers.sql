-- Each valid customer row, with the days for which its own list makes it count.
-- Grain: one row per row_id.
-- Rule: A row's own dates narrow those of its snapshot.
-- Inputs: snapshot_ends, valid_customers.
-- Not stored: it is large, and cheap to work out again.
select
    valid_customers.* replace (
        greatest(valid_from, connected_from) as valid_from, least(valid_to, connected_to, last_day) as valid_to
    ),
    ended_by
from valid_customers
left join (from snapshot_ends where dataset = 'customers') using (row_id)
