select day, saidi_minutes, threshold_minutes, major_event from daily_indices where year(day) > $year - 2 order by day
