-- Each accepted adjustment against each row that reading rejected, and that it is about.
-- Grain: one row per adjustment_row_id, row_id.
-- Rule: What cannot be read of a row fits any adjustment of its ticket.
-- Inputs: adjustment_versions, singled_out_rows, unused_interruptions.
-- Empty without: adjustment_versions.
with accepted as (
    select * from adjustment_versions where is_current and ruling = 'accepted' and impossibility is null
),

rejected as (
    select * from unused_interruptions where status = 'rejected'
),

pairs as (
    select accepted.row_id as adjustment_row_id, rejected.row_id
    from rejected
    join (from accepted where outage_row is null) as accepted using (event_id)
    where coalesce(who in (customer_id, load_point_id, device_id), who is null)
        and coalesce(abs(event_day - local_day) <= 30, true)
    union all
    select * from singled_out_rows
)

select adjustment_row_id, pairs.row_id, field, new_value, to_json(rejected) ->> field as old_value
from pairs
join rejected using (row_id)
join accepted on accepted.row_id = adjustment_row_id
