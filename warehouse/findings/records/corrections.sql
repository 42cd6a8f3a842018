-- What later deliveries did to earlier ones, where that may not be what was meant.
with files as (
    select * from batches where dataset = 'interruptions'
),

first_rows as (
    select min(row_id) as row_id
    from event_keys
    anti join dropped_outages using (row_id)
    semi join (
        select event_key
        from repeated_versions
        qualify count(distinct event_key) over (partition by family, event_id) > 1
    ) using (event_key)
    group by event_key
),

reused as (
    select *, lag(local_day) over (partition by family, event_id order by started_at) as earlier_day
    from current_outages
    semi join first_rows using (row_id)
    where event_id is not null
),

deleted as (
    select
        restating_batch as batch,
        count(*) as events,
        string_agg(coalesce(event_id, 'one of ' || first_start::date), ', ' order by event_key) as listed
    from events_in_restated_spans
    where is_dropped
    group by all
),

-- A correction whose rows are rejected or skipped leaves the earlier version, or only part of the new one.
unapplied as (
    select distinct on (spoilt.batch, spoilt.event_id) spoilt.*
    from (select *, record_id as event_id from unused_rows where dataset = 'interruptions') as spoilt
    join files using (batch)
    semi join event_versions as earlier
        on earlier.event_id = spoilt.event_id
        and earlier.family is not distinct from files.family
        and earlier.batch < spoilt.batch
        and earlier.is_cancelled is not true
        and earlier.newest_batch <= spoilt.batch
        and (spoilt.status = 'rejected'
            or (earlier.newest_batch < spoilt.batch and files.restates is distinct from 'period'))
    where spoilt.status in ('rejected', 'skipped')
    order by spoilt.row_id
),

unkeyed as (
    select * from current_outages where event_id is null
),

left_behind as (
    select unkeyed.source_file, count(*) as left_rows
    from unkeyed
    semi join files as later
        on later.source_file = unkeyed.source_file and later.batch > unkeyed.batch
        and later.restates is distinct from 'period'
    group by all
),

lookalikes as (
    select source_file, count(*) as twins, min(source_row) as source_row
    from (
        select *
        from unkeyed
        qualify batch > min(batch) over (
            partition by
                started_at, ended_at, customers, kva, customer_id, load_point_id, device_id, feeder_id, district_id
        )
    )
    group by all
)

select
    'ticket_reused' as code,
    format('Ticket {} starts on {} and on {}, so it counts as two events.', event_id, earlier_day, local_day)
        as message,
    'interruptions' as dataset, source_file, source_row, event_id as subject
from reused
where earlier_day is not null
union all
select
    'events_deleted',
    format(
        plural(events, '{} no longer holds {} {event|events} of its period, which {was|were} deleted: {}.'),
        source_file, events, listed
    ),
    dataset, source_file, null, null
from deleted
join files using (batch)
union all
select
    'stale_version',
    format(
        plural(
            count(*),
            '{} holds {} {event|events} with an older updated_at than the ledger has. The newer version counts.'
        ),
        source_file, count(*)
    ),
    dataset, source_file, null, null
from repeated_versions
join files using (batch)
where stale
group by dataset, source_file, batch
union all
select
    'correction_not_applied',
    format(
        'Row {} of {} restates event {}, but is {}. The event counts without it.{}', min(source_row), source_file,
        arg_min(event_id, source_row), status, if(count(*) > 1, format(' So do {:t,} more.', count(*) - 1), '')
    ),
    'interruptions', source_file, min(source_row), arg_min(event_id, source_row)
from unapplied
group by batch, source_file, status
union all
select
    'unkeyed_rows_changed',
    format(
        plural(
            left_rows,
            '{} changed, and no longer holds {} earlier {row that has|rows that have} no event_id. Both versions '
            || 'count: see restates and withdraw.'
        ),
        source_file, left_rows
    ),
    'interruptions', source_file, null, null
from left_behind
union all
select
    'unkeyed_rows_changed',
    format(
        plural(
            twins,
            '{} has {} {row|rows} with no event_id and the times and customers of a row in an earlier file. Both '
            || 'count: see restates and withdraw.'
        ),
        source_file, twins
    ),
    'interruptions', source_file, source_row, null
from lookalikes
