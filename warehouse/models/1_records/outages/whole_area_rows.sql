-- The overlapping rows that each state all the customers of one feeder, one district or the system, and name nobody.
-- Grain: one row per row_id.
-- Rule: They are the same customers, off once. The first row lasts until the last one ends, and the others add nobody.
-- Rows that a regulator may treat differently, and tickets that are adjusted, are left as they are.
-- Inputs: adjustment_versions, listed_totals, outage_names, read_interruptions, singled_out_rows, standing_outages,
-- untimed_rows.
-- Empty without: read_interruptions where customers >= (select min(served) from listed_totals).
with placed as not materialized (
    select
        standing.*,
        case when feeder_id is not null then 'feeder' when district_id is not null then 'district' else 'system' end
            as scope,
        coalesce(own_name, feeder_id, district_id, 'all') as scope_id
    from standing_outages as standing
    left join outage_names on what = if(feeder_id is null, 'district', 'feeder')
        and name = coalesce(feeder_id, district_id)
),

whole as materialized (
    select row_id, "start", "end", hash(scope, scope_id, kind, origin, exclusion, notice_at) as alike
    from placed
    join listed_totals using (scope, scope_id)
    anti join untimed_rows using (row_id)
    anti join adjustment_versions using (event_id)
    anti join singled_out_rows using (row_id)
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
