-- Every version of each feeder.
-- Grain: one row per row_id.
-- Rule: A version holds from its snapshot until the next one that changes or lacks it. An undated one always holds.
-- Inputs: history_of, listed_feeders.
-- Empty without: listed_feeders.
select * from history_of('listed_feeders', 'feeders')
