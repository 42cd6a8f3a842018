-- The overlapping rows that each state all the customers of one feeder, and name nobody.
-- Grain: one row per row_id.
-- Rule: They are the same customers, off once. The first row lasts until the last one ends, and the others add nobody.
-- Rows that a regulator may treat differently, and tickets that are adjusted, are left as they are.
-- Inputs: adjustment_versions, feeder_terms, outage_names, standing_outages, untimed_rows.
-- Empty without: feeder_terms where customers > 0.
with totals as (
    select feeder_id, term_from, term_to, customers as served from feeder_terms where customers > 0
),

whole as materialized (
    select row_id, event_key, feeder_id, "start", "end", hash(feeder_id, kind, origin, exclusion, notice_at) as alike
    from (
        select standing.* replace (coalesce(own_name, feeder_id) as feeder_id)
        from standing_outages as standing
        left join outage_names on what = 'feeder' and name = feeder_id
    )
    join totals using (feeder_id)
    anti join untimed_rows using (row_id)
    anti join adjustment_versions using (event_id)
    where customers = served and local_day between term_from and term_to and "end" > "start" and not cancelled
        and coalesce(customer_id, load_point_id, device_id) is null
        and coalesce(is_product(customer_minutes, customers, duration_minutes), true)
),

marked as (
    select
        *,
        coalesce("start" >= max("end") over (in_order rows between unbounded preceding and 1 preceding), true) as opens
    from whole
    window in_order as (partition by alike order by "start", row_id)
),

spanned as (
    select *, count(*) filter (opens) over (partition by alike order by "start", row_id) as span from marked
)

select row_id, opens, if(opens, max("end") over own_span, "end") as "end"
from spanned
window own_span as (partition by alike, span)
qualify count(*) over own_span > 1
