-- Files in which most of the tickets that they replace have another start. Their event_id may only number the rows.
-- Empty without: repeated_versions where batch != newest_batch.
with replacements as (
    select later.batch, later.event_id, abs(minutes_between(earlier.first_start, later.first_start)) as minutes_moved,
        later.first_start >= earlier.last_end or later.last_end <= earlier.first_start as is_apart
    from repeated_versions as earlier
    join repeated_versions as later on later.event_key = earlier.event_key and later.batch = earlier.replaced_by
    where later.event_id is not null and not later.only_adds and minutes_moved is not null
),

counted as (
    select
        batch,
        count(*) as replaced,
        count(*) filter (minutes_moved > 0) as moved,
        count(*) filter (minutes_moved > 0 and is_apart) as apart,
        min(event_id) filter (minutes_moved > 0) as example
    from replacements
    group by batch
)

select
    'tickets_renumbered' as code,
    format(
        plural(
            replaced,
            '{} replaces {:t,} {ticket|tickets}, and changes the start of {:t,}, such as {}. The earlier rows no '
            || 'longer count.'
        ),
        source_file, replaced, moved, example
    ) as message,
    dataset, source_file, null::bigint as source_row, example as subject
from counted
join batches using (batch)
-- One or two starts that are moved within their interruptions are an ordinary correction.
where dataset = 'interruptions' and moved > replaced / 2 and (moved >= 3 or apart > 0)
