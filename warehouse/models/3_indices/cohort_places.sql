-- The place of each cohort that was interrupted, as a small number.
-- Grain: one row per cohort.
-- Rule: A place is a feeder and a phase. A cohort that was interrupted in several places has none.
-- Inputs: hits.
with visited as (
    select distinct cohort, feeder_id, phase from hits
)

select
    cohort,
    any_value(feeder_id) as feeder_id,
    any_value(phase) as phase,
    if(count(*) = 1, dense_rank() over (order by any_value(feeder_id), any_value(phase))::integer, null) as place
from visited
group by cohort
