-- Every version of each district.
-- Grain: one row per row_id.
-- Rule: A version holds from its snapshot until the next one that changes or lacks it. An undated one always holds.
-- Inputs: history_of, listed_districts.
-- Empty without: listed_districts.
select * from history_of('listed_districts', 'districts')
