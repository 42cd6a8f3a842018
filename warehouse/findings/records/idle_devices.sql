-- Devices that rows name, and that feed no load point.
-- Empty without: stated_spans where named = 'device' and not reaches_someone.
select
    'device_reaches_nobody' as code,
    message.device_reaches_nobody(device := device_id, rows := count(*) over in_year) as message,
    device_id as subject, device_id || ' ' || year(local_day) as key, row_id as outage_row_id,
    -- A stated count holds for the areas, and the packs say so themselves if they miss the customers.
    if(stated, 'nothing', null) as touches
from counted_rows
semi join (from stated_spans where not reaches_someone) using (row_id)
where named = 'device' and customers is distinct from 0 and (not stated or exists (from device_nodes))
window in_year as (partition by device_id, year(local_day))
