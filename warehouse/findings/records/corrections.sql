-- What later deliveries did to earlier ones, where that may not be what was meant.
with first_rows as (
    select min(row_id) as row_id
    from event_keys
    anti join dropped_outages using (row_id)
    anti join row_contents using (row_id)
    semi join (
        select event_key
        from repeated_versions
        qualify count(distinct event_key) over (partition by family, event_id) > 1
    ) using (event_key)
    group by event_key
),

-- Where numbers are used again as a rule, only a twin at the same time of day may be a corrected date.
reused as (
    select
        *, lag(row_id) over uses as earlier_row_id, lag(local_day) over uses as earlier_day,
        place_of(outage) = lag(place_of(outage)) over uses and customers is not distinct from lag(customers) over uses
            as is_alike,
        started_at::timestamp::time = lag(started_at::timestamp::time) over uses
            or 10 * count(*) over () < (select sum(records) from record_days) or count(*) over () <= 4 as is_odd
    from current_outages as outage
    semi join first_rows using (row_id)
    where event_id is not null
    window uses as (partition by family, event_id order by started_at)
),

removed as (
    select
        batch, count(*) as events,
        min(if(event_id is null, message.event_of_day(day := day), message.verbatim(text := event_id)), 20) as listed
    from (
        select restating_batch as batch, event_id, first_start::date as day
        from events_in_restated_spans
        where is_dropped
        union all
        select batch, event_id, local_day
        from (select row_id, local_day from valid_interruptions)
        join (from missing_events where is_deleted) using (row_id)
    )
    group by batch
),

-- In a file of versions, the row that was left out may be the ticket's newest.
left_out as (
    select row_id, by_batch from skipped_versions where setting = 'only'
    union
    select outage.row_id, outage.batch
    from current_outages as outage
    join (from unused_rows where dataset = 'interruptions' and status = 'skipped' and fault is not null) as skipped
        on skipped.batch = outage.batch and record_id = event_id
    where outage.batch in (
        select batch
        from outage_files
        where list_contains(styles, 'versions') or source_name in (select source_name from version_evidence where holds)
    )
),

lacked_rows as materialized (
    select row_id, batch from resent_events where has_same_name and not is_held
),

doubts as (
    select
        unnest([row_id, earlier_row_id]) as row_id, 'ticket_reused' as code, event_id as key,
        message.ticket_reused(ticket := event_id, earlier_day := earlier_day, day := local_day)
            as message
    from reused
    where earlier_day is not null and is_alike and is_odd
    union all by name
    select
        row_id, 'correction_not_applied' as code,
        message.correction_not_applied(file := files.source_file, event := event_id) as message
    from current_outages
    join left_out using (row_id)
    join outage_files as files on files.batch = by_batch
    union all by name
    select
        outage.row_id, 'ticket_missing' as code,
        message.ticket_missing(
            record := row_name(outage.event_id, source_row, outage.source_file), file := files.source_file
        ) as message
    from interruptions as outage
    join (from missing_events where not is_deleted) as missing using (event_key)
    join outage_files as files on files.batch = missing.batch
    where outage.batch < missing.batch
    union all by name
    select
        outage.row_id, 'ticket_missing' as code, sha256 as key,
        message.many_events_deleted(file := files.source_file, deleted := deleted, events := in_span)
            as message
    from event_rows as outage
    join (select event_key, restating_batch from events_in_restated_spans where is_dropped) using (event_key)
    join large_deletions on large_deletions.batch = restating_batch
    join outage_files as files on files.batch = restating_batch
    union all by name
    -- A spreadsheet may have saved 005 as 5.
    select
        unnest([lacked.row_id, twin.row_id]) as row_id, 'tickets_renumbered' as code, twin.source_file as key,
        message.tickets_renumbered(file := twin.source_file) as message
    from (from current_outages semi join lacked_rows using (row_id)) as lacked
    join lacked_rows on lacked_rows.row_id = lacked.row_id
    join current_outages as twin
        on twin.batch = lacked_rows.batch and twin."start" = lacked."start" and twin."end" = lacked."end"
    where twin.customers is not distinct from lacked.customers and place_of(twin) = place_of(lacked)
        and twin.row_id not in (select row_id from event_keys)
    union all by name
    select
        unnest([row_id, later_row_id]) as row_id, 'unkeyed_rows_changed' as code, earlier.started_at::varchar as key,
        message.unkeyed_rows_changed(row := source_row, file := source_file)
            as message
    from current_outages as earlier
    join unticketed_twins using (row_id)
    where later_row_id not in (select row_id from dropped_outages)
    union all by name
    select
        row_id, 'ticket_in_two_sources' as code, event_id as key,
        message.ticket_in_two_sources(ticket := event_id)
            as message
    from (select row_id, event_id from current_outages)
    semi join (select event_id from shared_tickets group by all having not bool_and(is_one_ticket)) using (event_id)
)

select * exclude (row_id), row_id as outage_row_id from doubts
union all by name
select
    'events_deleted' as code,
    message.events_deleted(file := source_file, events := events, names := listed) as message,
    dataset, source_file
from removed
join outage_files using (batch)
union all by name
select
    'stale_version' as code,
    message.stale_version(file := source_file, events := count(*)) as message,
    'interruptions' as dataset, source_file
from ordered_versions
where is_older
group by source_file, batch
