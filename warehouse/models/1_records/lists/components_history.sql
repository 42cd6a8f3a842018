-- Every version of each component.
-- Grain: one row per row_id.
-- Rule: A version holds from its snapshot until the next one that changes or lacks it. An undated one always holds.
-- Inputs: history_of, listed_components.
-- Empty without: listed_components.
select * from history_of('listed_components', 'components')
