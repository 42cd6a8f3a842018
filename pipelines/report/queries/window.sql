select
    (select min(day) from daily_indices) as first_day,
    (select max(day) from daily_indices) as last_day,
    (select max(day) from daily_indices where customer_interruptions is distinct from 0) as newest,
    coalesce(sum(rows_read), 0)::bigint as rows_read,
    coalesce(sum(rows_rejected), 0)::bigint as rows_rejected,
    (select count(distinct (regulation, level, subject_id)) from early_warnings where not exceeded) as near
from (from deliveries union all from reference_files)
