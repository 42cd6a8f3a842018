-- Tickets that close with no customers, where an earlier version had some.
-- Empty without: replaced_outages.
with had_some as (
    select distinct event_key from event_rows semi join replaced_outages using (row_id) where customers > 0
),

zeroed as (
    select min(event_id) as event_id, max(batch) as batch, arg_max(source_row, row_id) as source_row
    from interruptions
    semi join had_some using (event_key)
    where event_id is not null and edited_by is null
    group by event_key
    having sum(customers) = 0 and count(ended_at) > 0
)

select
    'count_zeroed' as code,
    format(
        plural(
            count(*),
            '{} closes {:t,} {ticket|tickets} with no customers, where an earlier version had some, such as {} in '
            || 'row {}.'
        ),
        source_file, count(*), arg_min(event_id, source_row), min(source_row)
    ) as message,
    dataset, source_file, min(source_row) as source_row, arg_min(event_id, source_row) as subject
from zeroed
join (from batches where dataset = 'interruptions' and count is null) using (batch)
group by dataset, batch, source_file
