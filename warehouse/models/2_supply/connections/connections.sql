-- Where each version of each customer was connected, and on which days.
-- Grain: one row per row_id.
-- Rule: A customer with no feeder is on that of their load point. The first and last days of the calendar stand for
-- always and for ever.
-- Inputs: customers, load_points.
-- Not stored: it is large, and cheap to work out again.
select
    customers.* replace (coalesce(customers.feeder_id, load_points.feeder_id) as feeder_id),
    load_points.phase,
    coalesce(connected_from, date '0001-01-01') as first_day,
    coalesce(valid_to, date '999999-12-31') as last_day,
    coalesce(connected_from, valid_to) is null
        and coalesce(customers.feeder_id, load_points.feeder_id) = load_points.feeder_id
        as never_moves
from customers
left join load_points using (load_point_id)
