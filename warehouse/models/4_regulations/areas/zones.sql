-- Where each load point of the newest list lies.
-- Grain: one row per load_point_id.
-- Rule: It is the place that it has in the last period that a pack judges.
-- Inputs: load_points, zone_places.
select distinct on (load_point_id) load_point_id, zone_id, municipality_id, load_points.kva
from zone_places
join load_points using (load_point_id)
order by period_start desc, rule
