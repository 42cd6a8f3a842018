with forced as (
    select local_day as day, count(distinct event_key) as events
    from interruptions
    where kind = 'forced' and local_day in (select day from weather_days)
    group by all
)

select day, gust_kmh, coalesce(events, 0) as events
from weather_days
semi join daily_indices using (day)
left join forced using (day)
where gust_kmh is not null and day > $last_day - 3 * 365
order by day
