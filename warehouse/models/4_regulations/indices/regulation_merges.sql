-- The parts of rows that a pack does not count as they stand: those that overlap another row, or that it leaves out.
-- Grain: one row per rule, row_id, cohort.
-- Rule: A span's figures stand on the row that began it. With spans, this gives the view regulation_trail.
-- Inputs: hits, pack_merges, pack_periods, packs, parts_left_out.
with parts as (
    select *, null::varchar as left_out from pack_merges
    union all by name
    select rule, row_id, cohort, period_start, left_out, local_day, feeder_id, district_id
    from hits
    join parts_left_out using (row_id, cohort)
),

treated as (
    select
        parts.*, packs.regulation,
        case
            when left_out is not null then 'left out: ' || left_out
            when not long_enough(minutes, minimum_minutes, minimum_inclusive) then 'left out: too short'
            when row_id = span then 'counted'
            else 'merged'
        end as treatment
    from parts
    join packs using (rule)
    semi join (from pack_periods where in_force) using (rule, period_start)
)

select
    rule, regulation, row_id, cohort, treatment, nullif(span, row_id) as merged_into, local_day, feeder_id, district_id,
    if(treatment = 'counted', minutes, null) as minutes,
    if(treatment = 'counted', customers, null) as customers,
    if(treatment = 'counted', customer_minutes, null) as customer_minutes,
    if(treatment = 'counted', kva, null) as kva,
    if(treatment = 'counted', kva_minutes, null) as kva_minutes,
    if(treatment = 'counted', planned_customer_minutes, null) as planned_customer_minutes
from treated
