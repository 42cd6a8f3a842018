-- Devices that rows name, and that feed no load point.
-- Empty without: stated_spans where named = 'device' and not reaches_someone.
select
    'device_reaches_nobody' as code,
    format(
        plural(
            count(*),
            'Device {} is unknown, lies in a loop or feeds no load point: {:t,} {row|rows} of interruptions '
            || '{names|name} it.'
        ),
        device_id, count(*)
    ) as message,
    'interruptions' as dataset, arg_min(source_file, row_id) as source_file, arg_min(source_row, row_id) as source_row,
    device_id as subject
from counted_rows
semi join (from stated_spans where not reaches_someone) using (row_id)
where named = 'device' and customers is distinct from 0 and (not stated or exists (from device_nodes))
group by device_id
