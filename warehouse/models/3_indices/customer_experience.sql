-- CEMI-n, CELID-s and CELID-t, for each year, and for each shorter period of the system.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis, indicator, threshold.
-- Rule: A share is known only if every span of the cell names who was off.
-- Inputs: experience_levels, experience_reached, hits, unmarked_indices.
-- Empty without: hits.
select
    scope, scope_id, period_kind, period_start, basis, indicator, threshold,
    case when customers_affected is not null then coalesce(reached.customers, 0) end as customers,
    case when customers_affected is not null then ratio(coalesce(reached.customers, 0), customers_served) end as share
from (from unmarked_indices where period_kind = 'year' or scope = 'system')
cross join experience_levels
left join experience_reached as reached using (scope, scope_id, period_kind, period_start, basis, indicator, threshold)
