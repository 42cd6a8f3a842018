-- The rows that state all the customers of what they name, and overlap another row there.
-- Grain: one row per row_id.
-- Rule: They are the same customers, so these rows merge like rows with no count.
-- Inputs: cohort_links, current_outages, rows_at_load_points, untimed_rows.
-- Empty without: current_outages where customers > 0 and coalesce(load_point_id, device_id) is not null.
with placed as materialized (
    select row_id, load_point_id, local_day, started_at, ended_at, stated, customers, customer_minutes, duration_minutes
    from rows_at_load_points
    anti join untimed_rows using (row_id)
    where customers is distinct from 0
),

overlapping as (
    select row_id
    from placed
    window in_order as (partition by load_point_id order by started_at, row_id)
    qualify stated and (
        started_at < max(ended_at) over (in_order rows between unbounded preceding and 1 preceding)
        or ended_at > lead(started_at) over in_order
    )
)

select row_id
from placed
semi join overlapping using (row_id)
join cohort_links as links using (load_point_id)
where local_day between first_day and last_day
    and coalesce(is_product(customer_minutes, placed.customers, duration_minutes), true)
group by row_id, placed.customers
having sum(links.customers) = placed.customers
