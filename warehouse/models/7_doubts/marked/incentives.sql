-- Each part of each incentive, with its caveat.
-- Grain: one row per rule, period_start, part.
-- Rule: A row is provisional if an open doubt reaches it.
-- Inputs: unmarked_incentives, with_area_caveats.
-- Not stored: it only adds two columns.
with figures as (
    select *, 'incentives' as figures from unmarked_incentives
)

select * from with_area_caveats('figures')
