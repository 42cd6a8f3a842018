-- Each row of the indices, with its caveat.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis.
-- Rule: A row is provisional if an open doubt reaches it. A period with no observed day has no figures.
-- Inputs: unmarked_indices, unobserved_periods, with_area_caveats.
-- Not stored: it adds little to its input.
with unobserved as (
    select scope, scope_id, period_kind, period_start, basis, false as complete, 0 as observed_minutes
    from (select distinct scope, scope_id, basis from unmarked_indices)
    cross join unobserved_periods
),

figures as (
    select *, 'indices' as figures, '' as regulation, end_of_period(period_kind, period_start) as period_end
    from (select * from unmarked_indices union all by name select * from unobserved)
)

select * from with_area_caveats('figures')
