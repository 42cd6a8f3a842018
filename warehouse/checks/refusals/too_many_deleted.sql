-- A cumulative export or a full fetch that would delete many events is probably cut short.
with deletions as (
    select restating_batch as batch, count(*) as in_span, count(*) filter (is_dropped) as deleted
    from events_in_restated_spans
    group by all
)

select format(
    case
        when stragglers is not null
            then 'interruptions/{}: this full fetch would delete {} of the {} earlier events in its span, so it is '
            || 'refused. Check the query. To keep tickets that the database removes, set full_fetch_days = 0.'
        when is_full_fetch
            then 'interruptions/{}: this full fetch would delete {} of the {} earlier events of its source, so it is '
            || 'refused. Check the query. If the database removes old tickets, remove full_fetch_days.'
        else 'interruptions/{}: with restates = "period" it would delete {} of the {} earlier events in its span, so '
            || 'it is refused. It is probably cut short, or holds a mistyped year. Export it again.'
    end || ' If the deletions are meant, withdraw the earlier deliveries or raise max_rejected_share.',
    source_file, deleted, in_span
), dataset, delivery
from deletions
join batches using (batch)
cross join settings
where dataset = 'interruptions' and deleted > tolerated_rows and deleted / in_span > max_rejected_share
order by batch
