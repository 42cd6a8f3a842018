-- Each figure of form EIA-861, with its caveat.
-- Grain: one row per year, events.
-- Rule: A row is provisional if an open doubt reaches it.
-- Inputs: unmarked_eia_861, with_area_caveats.
-- Not stored: it only adds two columns.
with figures as (
    select
        *, 'eia_861' as figures, '' as regulation, 'system' as scope, 'all' as scope_id,
        make_date(year, 1, 1) as period_start, make_date(year, 12, 31) as period_end
    from unmarked_eia_861
)

select * from with_area_caveats('figures')
