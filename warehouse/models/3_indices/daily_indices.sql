-- The system's indices on each observed day, and major event days.
-- Grain: one row per day.
-- Rule: By the 2.5 beta method of IEEE 1366, a day is major if its SAIDI is above exp(alpha + 2.5 beta). These are the
-- mean and the standard deviation of the logarithms of daily SAIDI in the five years before, without the zero days.
-- With fewer than twenty such days, the year's own days are added. The threshold is provisional unless twelve observed
-- months precede the year, with twenty such days.
-- Inputs: denominators, lone_spans, merged_spans_of, observed_days, overlapping_hits.
with every_row as (
    select distinct 'all' as selection, row_id from overlapping_hits
),

day_sums as (
    select local_day as day, sum(customers)::bigint as interrupted, exact_sum(customer_minutes) as minutes_lost
    from (
        select local_day, customers, customer_minutes, sustained from lone_spans
        union all
        select local_day, customers, customer_minutes, sustained from merged_spans_of('every_row')
    )
    where sustained
    group by local_day
),

daily as (
    select
        observed_days.day,
        customers_served,
        case when day_sums.day is null then 0 else interrupted end as customer_interruptions,
        case when day_sums.day is null then 0 else minutes_lost end as customer_minutes,
        ratio(customer_interruptions, customers_served) as saifi,
        ratio(customer_minutes, customers_served) as saidi_minutes
    from observed_days
    left join day_sums on day_sums.day = observed_days.day
    left join denominators on period_kind = 'day' and period_start = observed_days.day
),

logarithms as (
    select year(day) as year, ln(saidi_minutes) as logarithm, saidi_minutes from daily where saidi_minutes > 0
),

years as (
    select
        years.year,
        count(logarithm) < 20 as adds_own_days,
        adds_own_days or (select min(day) from daily) > make_date(years.year - 1, 1, 1) as threshold_provisional
    from (select distinct year(day) as year from daily) as years
    left join logarithms on logarithms.year between years.year - 5 and years.year - 1
    group by years.year
),

samples as (
    select years.year, logarithm, saidi_minutes
    from years
    join logarithms on logarithms.year between years.year - 5 and if(adds_own_days, years.year, years.year - 1)
),

means as (
    select year, exact_mean(logarithm) as alpha from samples group by year having count(*) >= 2
),

thresholds as (
    select
        year,
        -- With no spread, rounding in exp(ln(x)) must not decide whether a day is above x.
        case
            when min(saidi_minutes) = max(saidi_minutes) then min(saidi_minutes)
            else exp(alpha + 2.5 * sqrt(exact_sum((logarithm - alpha) ** 2) / (count(*) - 1)))
        end as threshold_minutes
    from samples
    join means using (year)
    group by year, alpha
)

select
    daily.*,
    threshold_minutes,
    threshold_provisional,
    coalesce(saidi_minutes > threshold_minutes, false) as major_event
from daily
join years on years.year = year(day)
left join thresholds on thresholds.year = years.year
