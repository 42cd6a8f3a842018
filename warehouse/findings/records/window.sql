-- A day with no record counts as a day of perfect supply, so stretches with none are pointed out.
with outside as (
    select current_outages.*
    from current_outages
    semi join (from record_days anti join observed on local_day between first_day and last_day) using (local_day)
),

recorded as (
    select local_day as day from record_days join observed on local_day between first_day and last_day
),

edges as (
    select day from recorded
    union all
    select unnest([first_day - 1, last_day + 1]) from observed
),

gaps as (
    select day + 1 as gap_from, lead(day) over (order by day) - 1 as gap_to, gap_to - gap_from + 1 as days from edges
)

select
    'outside_window' as code,
    format(
        plural(
            count(*),
            '{} has {:t,} {row|rows} outside the observed window, from {} to {}. {It is|They are} published but not'
            || ' counted.'
        ),
        source_file, count(*), min(local_day), max(local_day)
    ) as message,
    'interruptions' as dataset, source_file, min(source_row) as source_row
from outside
group by source_file
union all by name
select
    'gap_in_records' as code,
    format('There is no outage record from {} to {}. Those {} days count as perfect supply.', gap_from, gap_to, days)
        as message,
    'interruptions' as dataset
from gaps
cross join observed
cross join settings
-- Eight times the usual wait between records comes by chance once in 3,000 waits. The last gap is never excused.
where days > silent_days
    and (gap_to = last_day or days > 8 * ratio(last_day - first_day + 1 - days, (select count(*) from recorded)))
union all by name
select
    'records_stop' as code,
    format('The newest outage record is of {}, over {} days ago. Nothing later is observed.', last_record, silent_days)
        as message,
    'interruptions' as dataset
from observed
cross join settings
where observed_to is null and today - last_record > silent_days
union all by name
select
    'window_in_future' as code,
    format('observed_to is {}, which has not come yet. The window ends today.', observed_to) as message
from settings
where observed_to > today
