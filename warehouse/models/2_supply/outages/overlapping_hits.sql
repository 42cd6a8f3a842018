-- The hits that have to be merged. They are few, so the others are never sorted again.
-- Grain: one row per row_id, cohort.
-- Rule: A hit is here if it overlaps or touches another hit on the same cohort. One with no time of day never is.
-- Inputs: hits, untimed_rows.
-- Empty without: hits.
with overlapping as (
    select row_id, cohort
    from hits
    anti join untimed_rows using (row_id)
    window in_order as (partition by cohort order by started_at)
    qualify started_at <= max(ended_at) over (in_order rows between unbounded preceding and 1 preceding)
        or ended_at >= lead(started_at) over in_order
)

select * from hits semi join overlapping using (row_id, cohort)
