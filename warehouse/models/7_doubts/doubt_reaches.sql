-- The days, places and customers that each doubt reaches.
-- Grain: one row per doubt_id, touches, caveat, regulation, level, customer_id, load_point_id, device_id, feeder_id,
-- district_id, first_day, last_day, is_open.
-- Rule: An acceptance closes a doubt on the days that it gives, and on no others.
-- Inputs: days_outside, declared_findings, standing_acceptances.
with reached as materialized (
    select distinct
        doubt_id, code, touches, caveat, regulation, level, customer_id, load_point_id, device_id, feeder_id,
        district_id, first_day, last_day, if(can_be_accepted, doubt_id, null) as cut_by
    from declared_findings
    where touches is not null
),

accepted as (
    select doubt_id as cut_by, first_day, last_day from standing_acceptances
),

pieces as (
    select *, true as is_open from days_outside('reached', 'accepted')
    union
    select
        reached.* replace (
            greatest(reached.first_day, accepted.first_day) as first_day,
            least(reached.last_day, accepted.last_day) as last_day
        ),
        false
    from reached
    join accepted using (cut_by)
    where reached.first_day <= accepted.last_day and accepted.first_day <= reached.last_day
)

select * exclude (cut_by) replace (
    nullif(first_day, date '0001-01-01') as first_day, nullif(last_day, date '9999-12-31') as last_day
)
from pieces
