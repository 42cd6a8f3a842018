-- Rows outside the window, gaps within it, and where it ends.
with outside as (
    select current_outages.*
    from current_outages
    semi join (from record_days anti join observed on local_day between first_day and last_day) using (local_day)
)

select
    'outside_window' as code,
    message.outside_window(
        file := source_file, rows := count(*), first_day := min(local_day), last_day := max(local_day)
    ) as message,
    'interruptions' as dataset, source_file, min(source_row) as source_row
from outside
group by source_file
union all by name
select
    'gap_in_records' as code,
    message.gap_in_records(days := days, first_day := first_day, last_day := last_day) as message,
    'interruptions' as dataset, first_day::varchar as key, first_day, last_day
from gaps
union all by name
select
    'records_stop' as code,
    message.records_stop(day := last_record, days := silent_days)
        as message,
    'interruptions' as dataset
from observed
cross join settings
where observed_to is null and today - last_record > silent_days
union all by name
select
    'window_in_future' as code,
    message.window_in_future(day := observed_to) as message
from settings
where observed_to > today
