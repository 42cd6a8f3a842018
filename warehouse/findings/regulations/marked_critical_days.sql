-- The years whose critical days are those that the rows mark.
-- Empty without: packs where critical_day_sigmas is not null.
with marked as (
    select batch, local_day, count(*) as rows from current_outages where exclusion = 'critical_day' group by all
)

select
    'reading' as code,
    message.critical_days_marked(
        rows := sum(rows)::bigint, first_day := min(local_day), last_day := max(local_day)
    ) as message,
    'interruptions' as dataset, source, 'critical_days' as setting, 'marked' as value
from marked
join (select batch, source from batches) using (batch)
where exists (
    from packs where critical_day_sigmas is not null and not list_contains(counted_exclusions, 'critical_day')
)
group by source
