-- Each run of major event days, with its peak and the time that restoration took.
-- Grain: one row per first_day.
-- Rule: The peak is the first moment at which the most customers were off. The hours run from the peak until the count
-- first falls to a half, to a tenth, and to none. That last time is unknown while a row of those days is open, and all
-- are if that row states no count. Rows that state far fewer customer minutes than their curve holds have folded the
-- steps of a restoration into one. The times to a half and to a tenth are then unknown.
-- Inputs: current_outages, daily_indices, major_event_curves.
-- Empty without: daily_indices where major_event.
with runs as (
    select
        min(day) as first_day, max(day) as last_day, sum(customer_interruptions)::bigint as customer_interruptions,
        exact_sum(customer_minutes) as customer_minutes, exact_sum(saidi_minutes) as saidi_minutes
    from (select *, day - row_number() over (order by day)::integer as run from daily_indices where major_event)
    group by run
),

peaks as (
    select first_day, max(customers_off) as peak_customers, arg_min(moment, (-customers_off, moment)) as peak_at
    from major_event_curves
    group by all
),

still_open as (
    select first_day, true as is_open, count(customers) < count(*) as lacks_count
    from current_outages
    join runs on local_day between first_day and last_day
    where ended_at is null and customers is distinct from 0
    group by first_day
),

drawn as (
    select first_day, exact_sum(customers_off * minutes) as curve_minutes
    from (
        select *, minutes_between(moment, lead(moment) over (partition by first_day order by moment)) as minutes
        from major_event_curves
    )
    group by first_day
),

restored as (
    select
        first_day, peak_customers, peak_at,
        minutes_between(peak_at, min(moment) filter (customers_off * 2 <= peak_customers)) / 60 as hours_to_half,
        minutes_between(peak_at, min(moment) filter (customers_off * 10 <= peak_customers)) / 60 as hours_to_90_percent,
        minutes_between(peak_at, min(moment) filter (customers_off = 0)) / 60 as hours_to_all
    from major_event_curves
    join peaks using (first_day)
    where moment > peak_at
    group by first_day, peak_customers, peak_at
)

select * replace (
    if(lacks_count or is_folded, null, hours_to_half) as hours_to_half,
    if(lacks_count or is_folded, null, hours_to_90_percent) as hours_to_90_percent,
    if(is_open, null, hours_to_all) as hours_to_all
)
from (
    select *, is_open is null and curve_minutes > 1.25 * customer_minutes as is_folded
    from runs
    left join restored using (first_day)
    left join still_open using (first_day)
    left join drawn using (first_day)
)
