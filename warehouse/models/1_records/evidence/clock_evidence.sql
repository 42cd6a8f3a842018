-- Whether the starts of a source have no time of day.
-- Grain: one row per source_name, ticket.
-- Rule: A start at midnight with a duration and no end is for it, and any other start is against it. Unless that is
-- sure, such rows are in doubt where they share their day and name.
-- Inputs: outage_files, read_interruptions, settings, weighed.
-- Empty without: read_interruptions where not states_end and epoch("start") % 900 = 0 and "end" is not null.
with starts as not materialized (
    select
        row_id, source_name, local_day, coalesce(customer_id, load_point_id, device_id) as named,
        not states_end and "end" is not null
            and time '00:00' in (timezone((select timezone from settings), "start")::time, "start"::timestamp::time)
            as is_untimed
    from read_interruptions
    join (select batch, source_name from outage_files) using (batch)
    where "end" is not null
),

-- Only the rows that could be merged depend on the reading.
untimed as materialized (
    select
        row_id, source_name, named is not null and count(*) over (partition by source_name, local_day, named) > 1
            as could_merge
    from starts
    where is_untimed
),

evidence as materialized (
    select
        source_name, 'start' as setting, 'no time of day' as value, row_id as ticket, row_id,
        if(is_untimed, 'for', 'against') as role, if(is_untimed, 'unless_holds', null) as doubted
    from starts
    where source_name in (select source_name from untimed where could_merge)
        or source_name in (select source_name from starts group by all having avg(is_untimed::int) > 0.9)
)

select * replace (in_doubt and row_id in (select row_id from untimed where could_merge) as in_doubt)
from weighed('evidence')
