-- The periods in which a pack may lack a special day that the site meant to give.
-- Grain: one row per rule, period_start.
-- Rule: A special day is lost if it was rejected and not put right, or if its district is unknown. What cannot be read
-- of it may be any day or any class. A critical day puts its whole year in doubt, since it decides whether that year's
-- critical days are computed.
-- Inputs: known_scopes, pack_payments, pack_periods, packs, rejected_rows, special_days.
with lost as (
    select try_cast(record_id as date) as day, null as class
    from rejected_rows
    where dataset = 'special_days' and not resolved
    union all
    select day, class
    from special_days
    where district_id not in (select scope_id from known_scopes where scope = 'district') and district_id is not null
),

classes_read as (
    select rule, 'critical' as class, true as decides_year from packs where critical_day_sigmas is not null
    union all
    select rule, 'emergency', false from packs where leaves_out_emergencies
    union all
    select rule, occasion, false from pack_payments where occasion in ('critical', 'emergency', 'storm_1', 'storm_2')
)

select distinct rule, period_start, 'a special day was rejected, or its district is unknown' as period_doubt
from lost
join classes_read on coalesce(lost.class = classes_read.class, true)
join packs using (rule)
join pack_periods using (rule)
where day is null or if(decides_year, year = year_of(day, year_starts), day between first_day and last_day)
