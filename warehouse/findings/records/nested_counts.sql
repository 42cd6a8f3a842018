-- Moments at which the stated counts of several rows put more customers off than a feeder or the system serves.
-- Empty without: stated_spans where customers > 0.
with placed as not materialized (
    select unnest(['system', 'feeder']) as scope, unnest(['all', feeder_id]) as scope_id, *
    from stated_spans
    where customers > 0 and ended_at > started_at
),

served as (
    select scope, scope_id, period_start as month, ceil(customers_served)::bigint as served
    from denominators
    where period_kind = 'month' and customers_served > 0
),

changes as (
    select
        scope, scope_id, row_id, local_day,
        unnest([started_at, ended_at]) as moment, unnest([customers, -customers]) as change
    from placed
    semi join served using (scope, scope_id)
),

-- A row that is too large by itself has a finding of its own.
excesses as (
    select row_id, scope, scope_id, off, served
    from (select *, sum(change) over (partition by scope, scope_id order by moment) as off from changes)
    join served using (scope, scope_id)
    where month = date_trunc('month', local_day) and change > 0 and off > served and off > change
)

select
    'too_many_off_at_once' as code,
    format(
        plural(
            count(distinct row_id),
            '{} has {:t,} {row that starts|rows that start} while more customers are off than are served. With row '
            || '{}, {}.'
        ),
        source_file, count(distinct row_id), min(source_row),
        arg_min(
            format('{:t,} are off in {}, which serves {:t,}', off::bigint,
                if(scope = 'system', 'the system', 'feeder ' || scope_id), served),
            (source_row, scope)
        )
    ) as message,
    'interruptions' as dataset, source_file, min(source_row) as source_row
from current_outages
join excesses using (row_id)
group by batch, source_file
