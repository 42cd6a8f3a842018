-- Each of the packs' indices, with its caveat.
-- Grain: one row per regulation, scope, scope_id, period_kind, period_start, indicator.
-- Rule: A row is provisional if an open doubt reaches it.
-- Inputs: unmarked_regulation_indices, with_area_caveats.
-- Not stored: it only adds two columns.
with figures as (
    select
        *, if(indicator in {{ indicators(divisor='kva_installed') }}, 'kva_indices', 'regulation_indices') as figures
    from unmarked_regulation_indices
)

select * from with_area_caveats('figures')
