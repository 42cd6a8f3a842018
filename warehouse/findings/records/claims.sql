-- A claim reaches the rows of its ticket as they are, and as they would be.
-- Empty without: adjusted_rows where outcome = 'claimed'.
with claimed as (
    select
        *,
        message.claim_waiting(field := field, row := source_row, file := source_file) as message,
        if(
            field in ('start', 'end', 'duration_minutes', 'customers', 'kva', 'kw', 'customer_minutes', 'customer_id',
                'load_point_id', 'device_id', 'feeder_id', 'district_id', 'phase', 'kind', 'origin', 'operations',
                'cancelled'),
            'outages', 'regulated'
        ) as touches
    from adjusted_rows
    where outcome = 'claimed'
),

reaches as (
    select adjustment_row_id, outage.row_id as outage_row_id
    from adjustable_rows as outage
    join claimed using (event_key)
    union all by name
    select
        adjustment_row_id, row_id as outage_row_id,
        if(field = 'start', timezone(timezone, try_cast(typed_value as timestamptz))::date, null) as first_day,
        first_day as last_day,
        if(field = 'customer_id', typed_value, null) as customer_id,
        if(field = 'load_point_id', typed_value, null) as load_point_id,
        if(field = 'device_id', typed_value, null) as device_id,
        if(field = 'feeder_id', typed_value, null) as feeder_id,
        if(field = 'district_id', typed_value, null) as district_id
    from claimed
    cross join settings
)

select
    'claim_waiting' as code, 'adjustments' as dataset, said.* exclude (adjustment_row_id), message['text'] as key,
    reaches.* exclude (adjustment_row_id)
from reaches
join (select distinct adjustment_row_id, message, touches, source_file, source_row from claimed) as said
    using (adjustment_row_id)
