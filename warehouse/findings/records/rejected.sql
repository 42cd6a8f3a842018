-- Each rejected row that nothing has put right reaches whatever it might have touched.
-- Empty without: rejected_rows.
with rejected as materialized (
    select
        * exclude (first_day, last_day, reason_json),
        message.rows_rejected(row := source_row, file := source_file, reason := stored_message(reason, reason_json))
            as message,
        concat_ws(' ', record_id, reason) as key
    from rejected_rows
    -- A later snapshot mends the later days, and the first has no earlier one to stand in for it.
    where not resolved or (
        not is_corrected and snapshot_day is not null and (dataset, [source], snapshot_day) in (
            select (dataset, [source], min(snapshot_day)) from batches group by dataset, source
        )
    )
),

file_days as (
    select batch, min(local_day) as file_from, max(local_day) as file_to
    from read_interruptions
    anti join impossible_outages using (row_id)
    semi join (from rejected where dataset = 'interruptions') using (batch)
    group by batch
),

-- Either time may be the mistyped one. A row of the wrong shape has its names under the wrong headers.
outages as materialized (
    select
        rejected.*, event_id, customer_id, load_point_id, device_id, feeder_id, district_id, file_from, file_to,
        family_of_row, "start", "end", customers,
        concat(family_of_row, ' ', coalesce(event_id, row_id::varchar)) as ticket,
        coalesce(contains(rejected.faulty_columns, '*'), false) as is_misshapen,
        [
            day for day in [local_day, timezone(timezone, "end")::date]
            if day between window_from and today
        ] as days
    from (from rejected where dataset = 'interruptions') as rejected
    join (
        select * exclude (family), family as family_of_row
        from (
            select * from unused_interruptions anti join renamed_rows using (row_id)
            union all by name
            select *
            from (
                select * exclude (feeder_id, district_id, customer_id, component_id, load_point_id, device_id)
                from unused_interruptions
            )
            join renamed_rows using (row_id)
            union all by name
            select * from impossible_outages
        )
        qualify row_number() over (partition by row_id order by status nulls first) = 1
    ) as outage using (row_id)
    left join file_days on file_days.batch = rejected.batch
    cross join (select timezone, today, (select first_day from observed) as window_from from settings)
),

of_outages as (
    select
        *,
        -- A day before the window is believed if the rest of its file is of that time too.
        if(len(days) = 0 and "start"::date between file_from - 31 and file_to + 31, ["start"::date], days)
            as likely_days,
        min(message) over (partition by ticket) as ticket_message,
        ticket_key
    from outages
    join (
        select ticket, concat(min(event_id), members(rejected_facts("start", "end", customers, column_name)))
            as ticket_key
        from outages
        group by ticket
    ) using (ticket)
),

snapshot_days as (
    select
        dataset, source, snapshot_day,
        if(row_number() over in_order = 1, null, snapshot_day) as listed_from,
        lead(snapshot_day) over in_order - 1 as listed_to
    from (select distinct dataset, source, snapshot_day from batches where snapshot_day is not null)
    window in_order as (partition by dataset, source order by snapshot_day)
),

listed as (
    select row_id, 'customers' as dataset, customer_id, 'customer' as level from unused_customers
    union all by name
    select row_id, 'customers' as dataset, load_point_id, feeder_id, district_id, 'area' as level from unused_customers
    union all by name
    select row_id, 'load_points' as dataset, load_point_id, feeder_id, district_id from unused_load_points
    union all by name
    select row_id, 'feeders' as dataset, feeder_id from unused_feeders
    union all by name
    select row_id, 'districts' as dataset, district_id from unused_districts
    union all by name
    -- History needs a component only to trace what a device fed, and a bad parameter of prediction spares its row.
    select row_id, 'components' as dataset, feeder_id
    from unused_components
    where exists (from opened_devices) and coalesce(column_name not in (from prediction_columns), true)
),

reaches as (
    select
        dataset, source_file, source_row, event_id as subject, ticket_message as message, ticket_key as key,
        'an outage row was rejected' as caveat,
        coalesce(day, file_from) as first_day, coalesce(day, file_to) as last_day,
        if(is_misshapen, null, customer_id) as customer_id, if(is_misshapen, null, load_point_id) as load_point_id,
        if(is_misshapen, null, device_id) as device_id, if(is_misshapen, null, feeder_id) as feeder_id,
        if(is_misshapen, null, district_id) as district_id,
        if(day = likely_days[1] and isfinite(customers), customers * abs(minutes_between("start", "end")), null)
            as customer_minutes
    from (select *, unnest(if(len(likely_days) = 0, [null], list_distinct(likely_days))) as day from of_outages)
    union all by name
    -- The row may have been meant to correct the ticket's rows that count.
    select
        dataset, of_outages.source_file, of_outages.source_row, event_id as subject, ticket_message as message,
        ticket_key as key, 'an outage row was rejected' as caveat, local_day as first_day, local_day as last_day,
        standing.customer_id, standing.load_point_id, standing.device_id, standing.feeder_id, standing.district_id
    from current_outages as standing
    join of_outages using (event_id)
    where standing.batch < of_outages.batch and standing.family is not distinct from family_of_row
        and coalesce(abs(minutes_between(standing."start", of_outages."start")) <= 30 * 1440, true)
    union all by name
    select
        dataset, source_file, source_row, record_id as subject, message, concat_ws(' ', key, period_start) as key,
        'a bill was rejected' as caveat, 'energy' as touches, customer_id,
        least(period_start, period_end) as first_day, greatest(period_start, period_end) as last_day
    from rejected
    join (select row_id, 'billing' as dataset, customer_id, period_start, period_end from rejected_bills)
        using (dataset, row_id)
    union all by name
    select
        source_file, source_row, record_id as subject, message, key, listed.* exclude (row_id),
        'a row of a list was rejected' as caveat, listed_from as first_day, listed_to as last_day
    from rejected
    join listed using (dataset, row_id)
    left join snapshot_days as days
        on (days.dataset, days.source, days.snapshot_day)
            is not distinct from (listed.dataset, rejected.source, rejected.snapshot_day)
    where level is distinct from 'customer' or customer_id is not null
    union all by name
    select
        dataset, rejected.source_file, rejected.source_row, record_id as subject, message, key,
        'an adjustment was rejected' as caveat, local_day as first_day, local_day as last_day, customer_id,
        load_point_id, device_id, feeder_id, district_id
    from (select * exclude (source_file, source_row) from current_outages)
    join (from rejected where dataset = 'adjustments') as rejected on record_id = event_id
    union all by name
    select
        dataset, source_file, source_row, record_id as subject, message, key, 'a row of a list was rejected' as caveat,
        case
            when dataset = 'load_shapes' then 'amounts'
            when dataset in ('components', 'load_points', 'feeders', 'class_defaults', 'damage_curves', 'load_curves')
                then 'predictions'
            else 'nothing'
        end as touches
    from rejected
    where dataset not in ('interruptions', 'billing')
)

select 'rows_rejected' as code, * from reaches
