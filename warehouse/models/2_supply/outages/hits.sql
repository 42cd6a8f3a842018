-- Each counted row against each cohort that it put off.
-- Grain: one row per row_id, cohort.
-- Rule: A row reaches the cohorts that it names and that were connected on the day it started. A row that states zero
-- customers reaches none of them. A stated kVA or kW wins over the load point's, and that wins over the billed load.
-- The district is the first that is given of the row's, the customer's, the load point's and the feeder's.
-- Inputs: billed_loads, cohort_links, cohorts, counted_rows, crowds, feeder_districts, named_accounts, point_terms,
-- rows_at_load_points, whole_rows.
-- Empty without: cohort_links.
with reached as (
    select at_point.*, links as link
    from rows_at_load_points as at_point
    join cohort_links as links
        on links.load_point_id = at_point.load_point_id and local_day between first_day and last_day
    union all by name
    select
        counted_rows.* replace (coalesce(counted_rows.feeder_id, point.feeder_id) as feeder_id), links as link,
        point.district_id as point_district
    from counted_rows
    join (select cohort, customer_id from cohorts semi join named_accounts using (customer_id)) using (customer_id)
    join cohort_links as links using (cohort)
    left join point_terms as point
        on point.load_point_id = counted_rows.load_point_id and local_day between term_from and term_to
    where local_day between first_day and last_day
),

shared as (
    select
        reached.*,
        coalesce(ratio(link.customers, coalesce(crowd, link.customers)), link.is_load_point::int) as share_of_point
    from reached
    left join crowds on crowds.load_point_id = link.load_point_id and crowds.local_day = reached.local_day
    where reached.customers is distinct from 0 or link.customers = 0
)

select
    row_id, link.cohort, started_at, ended_at, local_day,
    stated and row_id not in (from whole_rows) as stated, kind,
    event_key, cause, event_class, event_weather, event_minutes,
    coalesce(link.feeder_id, feeder_id) as feeder_id,
    coalesce(link.phase, phase) as phase,
    coalesce(district_id, link.district_id, point_district, feeder_district) as district_id,
    link.customers,
    case when named = 'customer' then kva when link.is_load_point then coalesce(kva * share, link.kva) end as kva,
    case when link.is_load_point then 1 end as load_points,
    case
        when named = 'customer' then coalesce(shared.kw, billed.kw, link.average_kw * share_of_point)
        else coalesce(coalesce(shared.kw * share, link.average_kw) * share_of_point, billed.kw)
    end as kw,
    coalesce(operations, 1) as operations
from shared
left join feeder_districts
    on feeder = coalesce(link.feeder_id, feeder_id) and local_day between district_from and district_to
left join billed_loads as billed on billed.cohort = link.cohort and billed.year = year(local_day)
