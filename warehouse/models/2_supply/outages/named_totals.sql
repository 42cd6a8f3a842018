-- What a row implies through whom it names, for the rows that state a count of their own.
-- Grain: one row per row_id.
-- Rule: The figures of its cohorts add up. It has a feeder, a phase or a district if all its cohorts agree on one.
-- Inputs: hits.
select
    row_id,
    sum(customers)::bigint as customers,
    exact_sum(kva) as kva,
    exact_sum(kw) as kw,
    sum(load_points)::bigint as load_points,
    only_one(feeder_id) as feeder_id,
    only_one(phase) as phase,
    only_one(district_id) as district_id
from hits
where stated
group by row_id
