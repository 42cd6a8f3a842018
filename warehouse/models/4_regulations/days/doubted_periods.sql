-- The periods in which a pack may lack a special day, or a district's figures, that the site meant to give.
-- Grain: one row per rule, period_start.
-- Rule: A special day is lost if it was rejected and not put right, or if its district is unknown. What cannot be read
-- of it may be any day or any class. A critical day puts its whole year in doubt, since it decides whether that year's
-- critical days are computed. A rejected row of a dated list of districts leaves older figures in force until the
-- next list.
-- Inputs: batches, known_scopes, pack_bands, pack_payments, pack_periods, packs, rejected_rows, special_days.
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
),

stale_lists as (
    select rejected.snapshot_day as stale_from, min(later.snapshot_day) - 1 as stale_to
    from (from rejected_rows where dataset = 'districts' and not resolved and snapshot_day is not null) as rejected
    left join batches as later on later.source = rejected.source and later.snapshot_day > rejected.snapshot_day
    group by rejected.snapshot_day, rejected.source
),

doubts as (
    select rule, period_start, 'a special day was rejected, or its district is unknown' as doubt
    from lost
    join classes_read on coalesce(lost.class = classes_read.class, true)
    join packs using (rule)
    join pack_periods using (rule)
    where day is null or if(decides_year, year = year_of(day, year_starts), day between first_day and last_day)
    union all
    select rule, period_start, 'a row of districts was rejected'
    from pack_periods
    join packs using (rule)
    join stale_lists on stale_from <= last_day and coalesce(stale_to >= first_day, true)
    where incentive = 'district_targets' or rule in (select rule from pack_bands)
)

select rule, period_start, string_agg(distinct doubt, '; ' order by doubt) as period_doubt from doubts group by all
