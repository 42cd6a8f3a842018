-- The forced events that began on each day, in each district and in the whole utility.
-- Grain: one row per day, district_id.
-- Rule: An event counts in each district that it reached, also while it is open. The utility has no district_id.
-- Inputs: hits, interruptions, observed_days, packs, stated_spans.
-- Empty without: packs where critical_day_sigmas is not null.
with placed as (
    select event_key, district_id, local_day from hits where kind = 'forced'
    union all
    select event_key, district_id, local_day from stated_spans where kind = 'forced' and not reaches_someone
    union all
    select event_key, district_id, local_day from interruptions where kind = 'forced' and ended_at is null
),

in_districts as materialized (
    select event_key, district_id, min(local_day) as day from placed group by all
),

every_place as (
    select day, district_id from in_districts where district_id is not null
    union all
    select min(day), null from in_districts group by event_key
)

select day, district_id, count(*) as events
from every_place
semi join observed_days using (day)
group by all
