-- The hundred worst served customers of each year.
-- Grain: one row per year, rank.
-- Rule: They are ranked by their hours off. Where the customers are not listed, a load point stands for its own.
-- Inputs: cohort_places, cohort_spans, cohorts, settings.
-- Empty without: cohort_places.
with yearly as (
    select
        year_of(month, (select year_starts from settings)) as year, cohort, count(*) as interruptions,
        sum(microseconds) / 3600e6 as hours, max(microseconds) / 3600e6 as longest_hours
    from cohort_spans
    where in_all
    group by year, cohort
    qualify rank() over (partition by year order by hours desc) <= 100
),

feeders_then as (
    select year, cohort, arg_max(feeder_id, (month, feeder_id)) as feeder_id
    from cohort_spans
    join yearly using (cohort)
    where year = year_of(month, (select year_starts from settings)) and in_all
    group by all
)

select *, row_number() over (partition by year order by hours desc, customer_id, load_point_id) as rank
from yearly
join feeders_then using (year, cohort)
join cohorts using (cohort)
where cohort < 0 or customer_id is not null
qualify rank <= 100
