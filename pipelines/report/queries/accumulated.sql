with dated as (
    select *, year_under('', day) as year from daily_indices
)

select
    year, day - make_date(year, first_month(''), 1) + 1 as day,
    sum(saidi_minutes) over so_far as saidi_minutes, sum(saifi) over so_far as saifi
from dated
where year > year_under('', $last_day) - 5
window so_far as (partition by year order by dated.day)
order by all
