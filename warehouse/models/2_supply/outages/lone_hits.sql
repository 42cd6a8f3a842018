-- The hits that need no merging, whichever rows count.
-- Grain: one row per row_id, cohort.
-- Rule: A hit is alone if it overlaps or touches no other hit on its cohort.
-- Inputs: hits, overlapping_hits.
-- Not stored: it is large, and cheap to work out again.
-- Empty without: hits.
select *
from hits
anti join overlapping_hits using (row_id, cohort)
