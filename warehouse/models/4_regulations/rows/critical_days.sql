-- The days that a pack leaves out for their number of events.
-- Grain: one row per rule, day.
-- Rule: A day is critical if its events are above the threshold.
-- Inputs: critical_thresholds, pack_periods.
select critical_thresholds.*, regulation
from critical_thresholds
join pack_periods using (rule)
where above(events, threshold) and day between first_day and last_day and in_force
