-- A cumulative export or a full fetch that would delete many events is probably cut short. One that an earlier run
-- accepted stays, and is a doubt.
select format(
    case
        when stragglers is not null
            then 'interruptions/{}: this full fetch would delete {} of the {} earlier events in its span, so it is '
            || 'refused. Check the query. To keep tickets that the database removes, set full_fetch_days = 0.'
        when is_full_fetch
            then 'interruptions/{}: this full fetch would delete {} of the {} earlier events of its source, so it is '
            || 'refused. Check the query. If the database removes old tickets, remove full_fetch_days.'
        when restates is null
            then 'interruptions/{}: it repeats the file before it, and lacks {} of the {} earlier events in its span, '
            || 'so it is refused. It is probably cut short. If it only adds to that file, set restates = "events".'
        else 'interruptions/{}: with restates = "period" it would delete {} of the {} earlier events in its span, so '
            || 'it is refused. It is probably cut short, or holds a mistyped year. Export it again.'
    end || ' If the deletions are meant, withdraw the earlier deliveries or raise max_rejected_share.',
    source_file, deleted, in_span
), dataset, delivery
from large_deletions
join outage_files using (batch)
where not is_held
order by batch
