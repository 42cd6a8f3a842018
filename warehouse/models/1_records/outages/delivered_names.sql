-- What each valid or rejected outage row names, as delivered.
-- Grain: one row per row_id.
-- Rule: A rejected row is here too, so that its doubt reaches the place that is meant.
-- Inputs: mended_outages, read_interruptions, unused_interruptions.
-- Not stored: it is large, and cheap to work out again.
select row_id, feeder_id, district_id, load_point_id, customer_id, device_id, component_id
from (
    from read_interruptions
    union all by name
    from unused_interruptions anti join mended_outages using (row_id) where status = 'rejected'
    union all by name
    from mended_outages
)
