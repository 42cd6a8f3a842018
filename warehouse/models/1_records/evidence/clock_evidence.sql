-- Whether the starts of a source have no time of day.
-- Grain: one row per source_name, ticket.
-- Rule: A start at midnight with a duration and no end is for it, and any other start is against it. One or two such
-- rows are in doubt only if they share their day.
-- Inputs: outage_files, read_interruptions, settings, weighed.
-- Empty without: read_interruptions where not states_end and epoch("start") % 900 = 0 and "end" is not null.
with starts as not materialized (
    select
        row_id, source_name, local_day,
        not states_end and "end" is not null
            and time '00:00' in (timezone((select timezone from settings), "start")::time, "start"::timestamp::time)
            as is_untimed
    from read_interruptions
    join (select batch, source_name from outage_files) using (batch)
    where "end" is not null
),

evidence as materialized (
    select
        source_name, 'start' as setting, 'no time of day' as value, row_id as ticket, row_id, local_day,
        if(is_untimed, 'for', 'against') as role, null::varchar as doubted
    from starts
    semi join (select source_name from starts group by all having avg(is_untimed::int) > 0.5) using (source_name)
)

select * replace (in_doubt and count(*) over (partition by source_name, local_day) > 1 as in_doubt) from weighed('evidence')
