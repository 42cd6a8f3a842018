select day, year_under('', day) as year, saidi_minutes, threshold_minutes, major_event
from daily_indices
where year > year_under('', $last_day) - 2
order by day
