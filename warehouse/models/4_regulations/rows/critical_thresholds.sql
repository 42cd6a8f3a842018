-- The count of forced events above which a day is critical.
-- Grain: one row per rule, day.
-- Rule: It is the mean of the observed days in the two years before, plus the pack's number of standard deviations.
-- Inputs: events, observed_days, packs.
-- Empty without: packs where critical_day_sigmas is not null.
with daily as (
    select rule, day, count(event_key) as events
    from (select rule from packs where critical_day_sigmas is not null)
    cross join observed_days
    left join (select event_key, local_day from events where kind = 'forced')
        on local_day = day
    group by all
),

histories as (
    select
        years.rule, years.year,
        count(events) as days_known,
        sum(events) / days_known as mean,
        sqrt(ratio(days_known * sum(events * events) - sum(events) * sum(events), days_known * (days_known - 1)))
            as spread
    from (select distinct rule, year(day) as year from daily) as years
    left join daily on daily.rule = years.rule and year(day) between years.year - 2 and years.year - 1
    group by years.rule, years.year
)

select daily.*, days_known, mean + critical_day_sigmas * spread as threshold
from daily
join histories on histories.rule = daily.rule and histories.year = year(day)
join packs on packs.rule = daily.rule
