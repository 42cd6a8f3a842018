-- A gap in one source, which the records of the others hide. One that another source takes over from has only ended.
-- Empty without: outage_files having count(distinct coalesce(family, '')) > 1.
with recorded as materialized (
    select distinct coalesce(family, '') as name, local_day as day
    from valid_interruptions
    join observed on local_day between first_day and last_day
),

lives as materialized (
    select name, min(day) as began, max(day) as ended, count(*) as days from recorded group by name
),

waits as (
    select
        name, day + 1 as first_day,
        coalesce(lead(day) over (partition by name order by day) - 1, window_end) as last_day,
        last_day - first_day + 1 as length
    from recorded
    cross join (select last_day as window_end from observed)
)

select
    'gap_in_source' as code,
    message.gap_in_source(
        source := if(name = '', 'inbox/interruptions', '[sources.' || name || ']'), first_day := first_day,
        last_day := last_day
    ) as message,
    'interruptions' as dataset, name || ' ' || first_day as key, first_day, last_day
from waits
join lives using (name)
cross join (select silent_days from settings)
where days >= 20 and length > silent_days
    and length > 8 * (ended - began - if(first_day > ended, 0, length)) / (days - 1)
    and exists (from recorded where day between first_day and last_day)
    and not exists (from lives as next where next.name != waits.name and next.began between first_day - 31 and last_day)
