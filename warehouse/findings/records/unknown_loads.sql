-- Interruptions whose energy comes from the bills of only some of the customers at a load point.
-- Empty without: billed_loads.
with partly_billed as materialized (
    select cohort, year, kw, customers as billed
    from billed_loads
    join (select cohort, max(customers) as connected from cohort_links group by cohort) using (cohort)
    where billed_loads.customers < connected
),

short as materialized (
    select distinct hits.cohort, year, local_day, feeder_id, district_id, customers - billed as unbilled
    from hits
    join partly_billed on partly_billed.cohort = hits.cohort and year = year(local_day) and partly_billed.kw = hits.kw
    cross join settings
    where minutes_between(started_at, ended_at) > sustained_minutes
),

counts as (
    select year, sum(unbilled)::bigint as customers
    from (select distinct cohort, year, unbilled from short)
    group by year
)

select distinct
    'unknown_load' as code,
    message.unknown_load(year := year, customers := customers) as message,
    'billing' as dataset, year::varchar as subject, feeder_id, district_id,
    local_day as first_day, local_day as last_day
from short
join counts using (year)
