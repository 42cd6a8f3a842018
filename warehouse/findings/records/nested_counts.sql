-- Moments at which the stated counts of several rows put more customers off than an area serves.
-- Empty without: stated_spans where customers > 0.
with placed as not materialized (
    select unnest(['system', 'feeder', 'district']) as scope, unnest(['all', feeder_id, district_id]) as scope_id, *
    from stated_spans
    anti join untimed_rows using (row_id)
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
excesses as materialized (
    select scope, scope_id, moment, max(off) as off, min(served) as served
    from (select *, sum(change) over (partition by scope, scope_id order by moment) as off from changes)
    join served using (scope, scope_id)
    where month = date_trunc('month', local_day) and change > 0 and off > served and off > change
    group by all
),

involved as (
    select row_id, arg_min(excesses, (moment, excesses.scope)) as excess
    from placed
    join excesses using (scope, scope_id)
    where started_at <= moment and ended_at > moment
    group by row_id
)

select
    'too_many_off_at_once' as code,
    message.too_many_off_at_once(
        record := row_name(event_id, source_row, source_file), off := excess.off::bigint,
        area := area_name(excess.scope, excess.scope_id), served := excess.served
    ) as message,
    -- The rows of one day and place are one matter to look into.
    concat(excess.scope_id, ' ', excess.moment::date) as key, row_id as outage_row_id
from current_outages
join involved using (row_id)
