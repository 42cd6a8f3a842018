-- Every outage row that is closed and observed is in some span.
select row_id
from interruptions
semi join daily_indices on day = local_day
anti join (select unnest(row_ids) as row_id from spans where in_all) using (row_id)
where ended_at is not null
