-- The days on which each device opened.
-- Grain: one row per device_id, local_day.
-- Rule: Only the rows that name nothing narrower than a device need it traced. Open and rejected rows do too, so that
-- their doubts reach only what it fed.
-- Inputs: current_outages, impossible_outages, observed, unused_interruptions.
with named as (
    select device_id, local_day, customer_id, load_point_id from current_outages where device_id is not null
    union all
    select device_id, local_day, customer_id, load_point_id from impossible_outages
    union all
    select device_id, local_day, customer_id, load_point_id from unused_interruptions where status = 'rejected'
)

select distinct device_id, local_day
from named
where device_id is not null and local_day between (select first_day from observed) and (select last_day from observed)
    and coalesce(customer_id, load_point_id) is null
