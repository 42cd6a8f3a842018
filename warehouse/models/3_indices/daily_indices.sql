-- The system's indices on each observed day, and major event days.
-- Grain: one row per day.
-- Rule: Major event days are found by the 2.5 beta method of IEEE 1366, on the utility's years. The divisor hardly
-- changes which days are major, so a day with no count of customers is judged by the nearest count. The sums over 365
-- days are empty unless all those days have a figure.
-- Inputs: denominators, lone_spans, merged_spans_of, observed_days, overlapping_hits, settings, with_major_days.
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

counted as (
    select
        'all' as selection, observed_days.day, year_starts, 2.5::double as beta,
        customers_served,
        case when day_sums.day is null then 0 else interrupted end as customer_interruptions,
        case when day_sums.day is null then 0 else minutes_lost end as customer_minutes,
        ratio(customer_interruptions, customers_served) as saifi,
        nullif(customers_served, 0) as served
    from observed_days
    left join day_sums on day_sums.day = observed_days.day
    left join denominators on period_kind = 'day' and period_start = observed_days.day
    cross join settings
),

daily as (
    select
        *,
        customer_minutes / coalesce(
            last_value(served ignore nulls) over (order by day),
            last_value(served ignore nulls) over (order by day desc),
            1
        ) as saidi_minutes
    from counted
),

judged as (
    select
        * exclude (selection, served) replace (
            if(served is null, null, saidi_minutes) as saidi_minutes,
            if(served is null, null, threshold_minutes) as threshold_minutes
        ),
        threshold_minutes is not null and customer_minutes is not null as is_judged
    from with_major_days('daily')
)

select
    *,
    if(count(saifi) over last_year = 365, sum(saifi::decimal(38, 20)) over last_year, null)::double as saifi_365_days,
    if(count(saidi_minutes) over last_year = 365, sum(saidi_minutes::decimal(38, 20)) over last_year, null)::double
        as saidi_minutes_365_days,
    if(saifi_365_days is null, null, sum(if(major_event, 0, saifi)::decimal(38, 20)) over last_year)::double
        as saifi_365_days_excluding_major_events,
    case when saidi_minutes_365_days is not null
        then sum(if(major_event, 0, saidi_minutes)::decimal(38, 20)) over last_year
    end::double as saidi_minutes_365_days_excluding_major_events
from judged
window last_year as (order by day range between interval 364 days preceding and current row)
