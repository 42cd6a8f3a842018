-- A cumulative export or a full fetch that would delete many events is probably cut short. One that an earlier run
-- accepted stays, and is a doubt.
select
    message.too_many_deleted(
        why := case
            when stragglers is not null
                then message.full_fetch_deletes_span(file := source_file, deleted := deleted, events := in_span)
            when is_full_fetch
                then message.full_fetch_deletes_source(file := source_file, deleted := deleted, events := in_span)
            when restates is null
                then message.repeat_lacks_events(file := source_file, deleted := deleted, events := in_span)
            else message.period_deletes_events(file := source_file, deleted := deleted, events := in_span)
        end
    )['json'],
    dataset, delivery
from large_deletions
join outage_files using (batch)
where not is_held
order by batch
