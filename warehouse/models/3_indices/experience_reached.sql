-- The customers of each cell who reach each threshold of CEMI and CELID.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis, indicator, threshold.
-- Rule: A customer reaches a threshold at or above it. Those with any interruption are the customers affected.
-- Inputs: experience_counts, experience_levels.
select scope, scope_id, period_kind, period_start, basis, indicator, threshold, sum(customers)::bigint as customers
from (from experience_counts where period_kind = 'year' or scope = 'system')
cross join experience_levels
where case indicator when 'cemi' then interruptions when 'celid_s' then longest / 3600e6 else total / 3600e6
    end >= threshold
group by all
union all
select scope, scope_id, period_kind, period_start, basis, 'affected', 1, sum(customers)::bigint
from experience_counts
group by all
