-- Each current adjustment against each outage row that it is about, with the old value and the new.
-- Grain: one row per adjustment_row_id, row_id.
-- Rule: Where two adjustments change one field of a row, the later one decides.
-- Inputs: adjustable_rows, adjustment_targets, adjustments, settings.
-- Empty without: adjustment_targets.
select
    adjustment_row_id, outage.row_id, outage.event_key, outage.event_id, local_day,
    feeder_id, device_id, load_point_id, customer_id, target.field,
    as_written(target.field, old_value, timezone) as old_value,
    if(adjustment.impossibility is null, as_written(target.field, target.new_value, timezone), value) as new_value,
    target.new_value as typed_value,
    if(
        adjustment.outcome = 'applied' and adjustment_row_id < max(adjustment_row_id)
            filter (adjustment.outcome = 'applied') over (partition by outage.row_id, target.field),
        message.changed_later(),
        adjustment.obstacle
    ) as hindrance,
    coalesce(message.not_applied(obstacle := hindrance)['text'], adjustment.outcome) as outcome,
    if(hindrance is null, null, message.not_applied(obstacle := hindrance)['json']) as outcome_json,
    reason, author, adjustment.source_file, adjustment.source_sheet, adjustment.source_row
from adjustment_targets as target
join adjustable_rows as outage using (row_id)
join adjustments as adjustment on adjustment.row_id = adjustment_row_id
cross join settings
