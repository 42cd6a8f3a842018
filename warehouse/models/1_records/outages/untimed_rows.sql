-- The outage rows whose start has a day and no time.
-- Grain: one row per row_id.
-- Rule: Nothing shows that such rows overlap, so they are never merged.
-- Inputs: clock_evidence.
select row_id from clock_evidence where holds and role = 'for'
