-- The daily SAIDI and the major event days of the periods that a pack judges.
-- Grain: one row per rule, day.
-- Rule: The days before the pack applied only serve its thresholds, so they are not published.
-- Inputs: major_days, pack_periods.
select major_days.*, regulation
from major_days
join pack_periods using (rule)
where day between first_day and last_day and in_force
