-- Events whose rows name several component classes.
-- Empty without: events where has_several_classes.
select
    'class_conflict' as code,
    message.class_conflict(event := events.event_id, component_class := events.component_class)
        as message,
    'interruptions' as dataset, arg_min(source_file, row_id) as source_file, arg_min(source_row, row_id) as source_row,
    events.event_id as subject
from counted_rows
join events using (event_key)
where has_several_classes
group by event_key, events.event_id, events.component_class
