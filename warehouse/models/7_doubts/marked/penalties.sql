-- Each penalty, with its caveat.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: A row is provisional if an open doubt reaches it.
-- Inputs: unmarked_penalties, with_caveats.
-- Not stored: it only adds two columns.
select * from with_caveats('unmarked_penalties', 'penalties')
