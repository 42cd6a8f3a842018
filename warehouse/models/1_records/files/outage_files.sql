-- The files of interruptions.
-- Grain: one row per batch.
-- Rule: The files under no [sources] block are one source, whose name is an empty text.
-- Inputs: batches.
select *, coalesce(source, '') as source_name from batches where dataset = 'interruptions'
