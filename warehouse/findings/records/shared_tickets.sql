-- Tickets that two sources both hold, at the same time.
-- Empty without: batches where dataset = 'interruptions' having count(distinct coalesce(family, '')) > 1.
with standing as materialized (
    select * from repeated_versions where batch = newest_batch and not is_cancelled
),

shared as (
    select distinct later.batch, later.event_id, earlier.family as other_family
    from standing as later
    join standing as earlier using (event_id)
    where later.batch > earlier.batch and later.family is distinct from earlier.family
        and later.first_start <= earlier.last_end and earlier.first_start <= later.last_end
)

select
    'ticket_in_two_sources' as code,
    format(
        plural(count(*), '{} holds {:t,} {ticket|tickets} that {} has too, at the same time, such as {}. Both count.'),
        source_file, count(*), coalesce('the source ' || other_family, 'a file under no source'), min(event_id)
    ) as message,
    dataset, source_file, min(event_id) as subject
from shared
join (from batches where dataset = 'interruptions') using (batch)
group by dataset, batch, source_file, other_family
