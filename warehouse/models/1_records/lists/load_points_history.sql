-- Every version of each load point.
-- Grain: one row per row_id.
-- Rule: A version holds from its snapshot until the next one that changes or lacks it. An undated one always holds.
-- Inputs: history_of, listed_load_points.
-- Empty without: listed_load_points.
select * from history_of('listed_load_points', 'load_points')
