-- The site's packs, with its overrides.
-- Grain: one row per rule.
-- Rule: A pack that is named twice, for different days, has two rows.
-- Inputs: packs.
-- Not stored: it is its input under other names.
select *, period as period_kind
from packs
