-- The load points of the newest list.
-- Grain: one row per load_point_id.
-- Rule: These are the versions that have not ended. Figures about the past read the history instead.
-- Inputs: load_points_history.
-- Not stored: it is a part of its input.
select * exclude (valid_from, valid_to)
from load_points_history
where valid_to is null
