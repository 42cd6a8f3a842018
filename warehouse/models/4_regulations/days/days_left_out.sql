-- The critical days and emergencies that each pack leaves out.
-- Grain: one row per rule, day, district_id, class.
-- Rule: A day is critical if the site says so, or if its events are above the threshold. A day with no district is
-- left out everywhere.
-- Inputs: critical_thresholds, district_days, packs, special_days.
select rule, day, district_days.district_id, 'critical' as class, events, threshold
from critical_thresholds
join district_days
    on year = year_of(day, year_starts)
    and district_days.district_id is not distinct from critical_thresholds.district_id
where above(events, threshold)
union all by name
select rule, day, district_id, class
from special_days
join packs on if(class = 'critical', critical_day_sigmas is not null, class = 'emergency' and leaves_out_emergencies)
