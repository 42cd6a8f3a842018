-- Each limit against its figure, with its caveat.
-- Grain: one row per rule, level, subject_id, period_start, indicator.
-- Rule: A row is provisional if an open doubt reaches it.
-- Inputs: unmarked_compliance, with_caveats.
-- Not stored: it only adds two columns.
select * from with_caveats('unmarked_compliance', 'compliance')
