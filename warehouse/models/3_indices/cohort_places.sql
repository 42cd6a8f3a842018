-- The place of each cohort that was interrupted, as a small number.
-- Grain: one row per cohort.
-- Rule: A place is a substation, a feeder and a phase. A cohort that was interrupted in several places has none, and
-- nor has one whose feeder has been in several substations.
-- Inputs: feeder_terms, hits.
with visited as (
    select distinct cohort, substation, feeder_id, phase
    from (select distinct cohort, feeder_id, phase from hits)
    left join (select distinct feeder_id, substation from feeder_terms) using (feeder_id)
)

select
    cohort,
    any_value(substation) as substation,
    any_value(feeder_id) as feeder_id,
    any_value(phase) as phase,
    if(count(*) = 1, dense_rank() over (order by any_value(feeder_id), any_value(phase))::integer, null) as place
from visited
group by cohort
