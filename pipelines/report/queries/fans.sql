-- The system's path, from where the year stands now.
with paths as (
    select * from forecast_paths where scope = 'system' and figure in ('saifi', 'saidi_minutes')
),

points as (
    select basis, figure, period_start, until, low, median, high from paths
    union
    select basis, figure, period_start, greatest($last_day, period_start), so_far, so_far, so_far from paths
)

select basis, figure, until, year(period_start) as year, until - period_start + 1 as day, low, median, high
from points
order by all
