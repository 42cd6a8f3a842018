-- Later versions of tickets that seem to hold only some of their steps, or that undo a correction.
-- Empty without: repeated_versions where batch != newest_batch.
with versions as materialized (
    select
        event_key, batch, first_start, last_end,
        any_value(version.event_id) as event_id,
        min(source_row) as source_row,
        count(*) as steps,
        count("end") as closed_steps,
        sum(customers) as customers,
        sum(values_hash) as content,
        batch = newest_batch as is_current,
        lag(batch) over (partition by event_key order by batch) as batch_before
    from event_rows
    join (from repeated_versions where not stale and not is_cancelled) as version using (event_key, batch)
    semi join (from repeated_versions where batch != newest_batch) using (event_key)
    anti join outdated_rows using (row_id)
    group by event_key, batch, first_start, last_end, newest_batch
),

files as (
    select batch, source_file, sha256, restates from batches where dataset = 'interruptions'
),

-- A sign stands for as long as the ticket is as that version left it.
changes as (
    select later.*, earlier, files
    from versions as later
    join versions as earlier on earlier.event_key = later.event_key and earlier.batch = later.batch_before
    semi join (from versions where is_current) as current
        on current.event_key = later.event_key and current.content = later.content
    join files on files.batch = later.batch
    where later.content != earlier.content
),

signs as (
    select 'steps_replaced' as code, files, event_id, source_row
    from changes
    where files.restates is null and customers is distinct from 0 and (
        (first_start >= earlier.last_end and first_start > earlier.first_start)
        or (last_end > earlier.last_end and closed_steps > 0 and customers < earlier.customers)
        or (steps < earlier.steps and earlier.closed_steps > 0 and coalesce(customers < earlier.customers, true))
    )
    union all
    -- A whole file that is put back under its own name is a correction too.
    select 'correction_undone', files, event_id, source_row
    from changes
    join files as correcting on correcting.batch = earlier.batch
    where event_key not in (select event_key from adjusted_rows) and exists (
        from versions as first
        join files as first_file using (batch)
        where first.event_key = changes.event_key and first.batch < changes.batch and first.content = changes.content
            and (first_file.sha256, correcting.source_file) != (changes.files.sha256, changes.files.source_file)
    )
)

select
    code,
    format(
        plural(count(*), '{} {}: {:t,} {ticket|tickets}, such as {} in row {}.'),
        files.source_file,
        case code
            when 'steps_replaced' then 'replaces rows that were closed with rows that look like other steps'
            else 'puts corrected tickets back as they were before the correction'
        end,
        count(*), arg_min(event_id, source_row), min(source_row)
    ) as message,
    'interruptions' as dataset, files.source_file, min(source_row) as source_row,
    arg_min(event_id, source_row) as subject
from signs
where event_id is not null
group by code, files.batch, files.source_file
