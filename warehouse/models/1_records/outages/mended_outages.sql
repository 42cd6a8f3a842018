-- The rejected outage rows that count after all.
-- Grain: one row per row_id.
-- Rule: An adjustment must replace each faulty cell, and give a row that can be true. A blank count is zero where
-- counts fall to zero on closing.
-- Inputs: count_evidence, outage_files, rejected_targets, uncounted_rows, unused_interruptions, with_changes.
-- Empty without: rejected_targets; uncounted_rows.
with changing as (
    select
        rejected.*, changes, map_keys(changes) as fields,
        [
            name for name in string_split(faulty_columns, ' ')
            if not (
                list_contains(fields, name)
                or (name = 'end' and list_contains(fields, 'duration_minutes'))
                or (name = 'end' and list_contains(fields, 'start') and year("end") between 1950 and 2099)
                or (name in ('start', 'duration_minutes') and list_contains(fields, 'end') and "start" is not null)
                or (name = 'customers' and flaw_in(fault_json) = 'nobody_affected')
            )
        ] as still_faulty
    from unused_interruptions as rejected
    join (
        select row_id, map(list(field), list(new_value)) as changes
        from (
            from rejected_targets
            where field != 'cancelled'
            qualify adjustment_row_id = max(adjustment_row_id) over (partition by row_id, field)
        )
        group by row_id
    ) using (row_id)
),

adjusted as materialized (
    select *
    from with_changes('changing')
    where len(still_faulty) = 0 and year("start") between 1950 and 2099
        and coalesce("end" >= "start" and year("end") <= 2099, true)
        and coalesce(customers::varchar, kva::varchar, customer_id, load_point_id, device_id) is not null
),

zeroed as (
    select uncounted_rows.* replace (0 as customers)
    from uncounted_rows
    join (select batch, source_name as of_source, count from outage_files) using (batch)
    anti join adjusted using (row_id)
    where count = 'peak'
        or (of_source, event_id) in (select (source_name, event_id) from count_evidence where holds and role = 'for')
)

select * exclude (status, column_name, raw, fault, fault_json, faulty_columns, fields, still_faulty)
from (from adjusted union all by name from zeroed)
