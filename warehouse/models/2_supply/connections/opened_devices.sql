-- The days on which each device opened.
-- Grain: one row per device_id, local_day.
-- Rule: Only the counted rows that name nothing narrower than a device need it traced.
-- Inputs: counted_rows, named_in_outages.
-- Empty without: named_in_outages where what = 'device'.
select distinct device_id, local_day
from counted_rows
where named = 'device'
