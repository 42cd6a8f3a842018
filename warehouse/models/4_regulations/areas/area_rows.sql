-- What each row adds to each indicator, in the periods in which the pack is in force.
-- Grain: one row per rule, level, subject_id, period_start, indicator, row_id.
-- Rule: The periods before a pack applied only serve its rules about years running, so they are not published.
-- Inputs: area_amounts, pack_periods.
-- Not stored: it is large, and only one reader needs it.
select area_amounts.*, regulation
from area_amounts
join pack_periods using (rule, period_start)
where in_force
