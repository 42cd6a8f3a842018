-- The critical days of the periods that a pack judges.
-- Grain: one row per rule, day, district_id.
-- Rule: A day that the site supplies has no count of events, and no threshold.
-- Inputs: days_left_out, pack_periods.
select days_left_out.*, regulation
from days_left_out
join pack_periods using (rule)
where class = 'critical' and day between first_day and last_day and in_force
