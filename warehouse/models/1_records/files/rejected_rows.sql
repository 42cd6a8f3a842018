-- The rows that cannot be true.
-- Grain: one row per dataset, row_id.
-- Rule: Reading decides this by the contract of each dataset, and the models for some outage rows. A row is resolved
-- once a later delivery gives its ticket, bill or customer right, or once the newest snapshot no longer has the fault.
-- Each list of districts has the limits of its own years, so only a correction of that list resolves its row. An outage
-- row is also resolved once it is cancelled, or a cumulative export no longer has it.
-- Inputs: batches, corrected_rejections, impossible_outages, mended_outages, outage_files, rejected_bills,
-- rejected_targets, settings, unused_interruptions, unused_rows, valid_adjustments, valid_customers, whole_files.
-- Empty without: unused_rows where status = 'rejected'; impossible_outages.
with faulty as (
    select *
    from unused_rows
    where status = 'rejected' and not (dataset = 'interruptions' and row_id in (select row_id from mended_outages))
    union all by name
    select
        'interruptions' as dataset, 'rejected' as status, event_id as record_id, row_id, delivery, source_file,
        source_sheet, source_row, batch, column_name, fault, fault_json, true as is_standing,
        json_merge_patch('{}', json_object(
            'event_id', event_id, 'start', timezone(timezone, "start"), 'end', timezone(timezone, "end"),
            'duration_minutes', stated_minutes, 'customers', customers, 'customer_minutes', customer_minutes,
            'customer_id', customer_id, 'load_point_id', load_point_id, 'device_id', device_id, 'feeder_id', feeder_id
        ))::varchar as raw
    from impossible_outages
    cross join (select timezone from settings)
),

rejected as materialized (
    select
        faulty.*, family, series, source, snapshot_day, is_corrected,
        not is_corrected and snapshot_day = newest_day as is_of_newest_snapshot
    from faulty
    join (select *, max(snapshot_day) over (partition by dataset, source) as newest_day from batches)
        using (dataset, batch)
),

delivered as (
    select 'customers' as dataset, customer_id as record_id, delivery from valid_customers
    union all
    select 'adjustments', event_id, delivery from valid_adjustments
),

saved_again as (
    select series, source, max(batch) as batch
    from outage_files
    semi join (from whole_files where is_cumulative) using (batch)
    group by all
),

put_right as (
    select dataset, rejected.row_id
    from delivered
    join rejected using (dataset, record_id)
    where delivered.delivery > rejected.delivery
    union
    select 'interruptions', row_id from corrected_rejections
    union
    select 'billing', row_id from rejected_bills where resolved
    union
    select dataset, row_id
    from rejected
    where not is_of_newest_snapshot and dataset != 'districts'
        and (dataset, [source], [record_id]) not in (
            select (dataset, [source], [record_id]) from rejected where is_of_newest_snapshot
        )
    union
    select 'interruptions', row_id from rejected_targets where field = 'cancelled' and new_value = 'true'
    union
    select dataset, rejected.row_id
    from rejected
    join saved_again on saved_again.series = rejected.series and saved_again.batch > rejected.batch
    where dataset = 'interruptions' and is_standing is null and saved_again.source is not distinct from rejected.source
    union
    select dataset, row_id from rejected where dataset = 'districts' and is_corrected
),

dated as (
    select 'interruptions' as dataset, row_id, local_day as one_day, timezone(timezone, "end")::date as other_day
    from (from unused_interruptions where status = 'rejected' union all by name from impossible_outages)
    cross join settings
    union all
    select 'billing', row_id, period_start, period_end from rejected_bills
)

select
    rejected.* rename (fault as reason, fault_json as reason_json), put_right.row_id is not null as resolved,
    least(one_day, other_day) as first_day, greatest(one_day, other_day) as last_day
from rejected
left join put_right using (dataset, row_id)
left join dated using (dataset, row_id)
