-- Where each version of each customer was connected, and on which days.
-- Grain: one row per row_id, first_day.
-- Rule: A version is cut wherever its load point changes. A customer with no feeder or district is in that of their
-- load point. The first and last days of the calendar stand for always and for ever.
-- Inputs: customers, point_terms.
-- Not stored: it is large, and cheap to work out again.
-- Empty without: customers.
with versions as not materialized (
    select
        *,
        coalesce(valid_from, date '0001-01-01') as version_from,
        coalesce(valid_to, date '999999-12-31') as version_to
    from customers
)

select
    versions.* replace (
        coalesce(versions.feeder_id, point.feeder_id) as feeder_id,
        coalesce(versions.district_id, point.district_id) as district_id
    ),
    point.phase, point.kva, point.average_kw, point.is_listed,
    greatest(version_from, term_from) as first_day,
    least(version_to, term_to) as last_day,
    coalesce(versions.valid_from, versions.valid_to) is null and has_feeder
        and (versions.feeder_id is null or (keeps_feeder and versions.feeder_id = point.feeder_id))
        and (versions.district_id is null or (keeps_district and versions.district_id = point.district_id))
        as never_moves
from versions
left join point_terms as point
    on point.load_point_id = versions.load_point_id and term_from <= version_to and term_to >= version_from
