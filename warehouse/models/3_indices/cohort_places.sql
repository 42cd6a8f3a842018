-- The place of each cohort that was interrupted, as a small number.
-- Grain: one row per cohort.
-- Rule: A place is a substation, a feeder, a phase and a district. A cohort that was interrupted in several places has
-- none, and nor has one whose feeder has been in several substations.
-- Inputs: feeder_terms, hits.
-- Empty without: hits.
with visited as (
    select distinct cohort, substation, feeder_id, phase, district_id
    from (select distinct cohort, feeder_id, phase, district_id from hits)
    left join (select distinct feeder_id, substation from feeder_terms) using (feeder_id)
)

select
    cohort,
    any_value(substation) as substation,
    any_value(feeder_id) as feeder_id,
    any_value(phase) as phase,
    any_value(district_id) as district_id,
    case when count(*) = 1 then
        dense_rank() over (order by any_value(feeder_id), any_value(phase), any_value(district_id))::integer
    end as place
from visited
group by cohort
