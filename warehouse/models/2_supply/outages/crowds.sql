-- The customers on each load point that several cohorts share, on the days when a kW has to be spread over them.
-- Grain: one row per load_point_id, local_day.
-- Rule: A load point's kW is spread over its customers, so that a row for one of them merges with a row for all.
-- Inputs: cohort_links, cohorts, counted_rows, current_outages, named_accounts, point_terms, rows_at_load_points.
-- Empty without: point_terms where average_kw is not null; current_outages where kw is not null.
with shared_points as (
    select load_point_id, max(average_kw) as average_kw from cohort_links group by all having count(*) > 1
),

hit_points as (
    select load_point_id, local_day, kw from rows_at_load_points
    union all
    select links.load_point_id, local_day, null
    from counted_rows
    join (from cohorts semi join named_accounts using (customer_id)) using (customer_id)
    join cohort_links as links using (cohort)
),

needed as (
    select distinct load_point_id, local_day
    from hit_points
    join shared_points using (load_point_id)
    where coalesce(kw, average_kw) is not null
)

select needed.load_point_id, local_day, sum(customers) as crowd
from needed
join cohort_links as links
    on links.load_point_id = needed.load_point_id and local_day between links.first_day and links.last_day
group by all
