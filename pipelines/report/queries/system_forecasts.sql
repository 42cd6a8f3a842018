-- The system's last complete years, each with the forecast that was made for it, and the year to come.
with outcomes as (
    select
        period_start, basis,
        unnest(['saidi_minutes', 'customer_minutes']) as figure, unnest([saidi_minutes, customer_minutes]) as observed
    from indices
    where scope = 'system' and period_kind = 'year' and complete and basis in ('all', 'excluding_major_events')
        and period_start > $last_day - interval 7 years
)

select year(period_start) as year, basis, figure, outcomes.observed, low, median, high, false as is_coming
from outcomes
left join (from past_forecasts where scope = 'system') using (period_start, basis, figure)
union all
select year(period_start), basis, figure, null, low, median, high, true from forecasts where scope = 'system'
order by all
