select
    year(day) as year, dayofyear(day) as day,
    sum(saidi_minutes) over so_far as saidi_minutes, sum(saifi) over so_far as saifi
from daily_indices
where year(daily_indices.day) > $year - 5
window so_far as (partition by year(daily_indices.day) order by daily_indices.day)
order by all
