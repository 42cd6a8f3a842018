-- The districts of the newest list.
-- Grain: one row per district_id.
-- Rule: These are the versions that have not ended. Figures about the past read the history instead.
-- Inputs: districts_history.
-- Not stored: it is a part of its input.
select * exclude (valid_from, valid_to)
from districts_history
where valid_to is null
