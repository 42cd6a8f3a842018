-- The indicators on which each area is judged in each period.
-- Grain: one row per rule, period_start, level, subject_id, indicator.
-- Rule: A limit that depends on the figures is empty here. area_standings works it out. A count that has a limit
-- brings its hours along, unjudged, where a formula needs them.
-- Inputs: area_subjects, known_scopes, pack_index_limits, pack_periods, packs, zone_places.
with fixed as (
    select rule, period_start, level, subject_id, indicator, limit_value
    from area_subjects
    join pack_index_limits using (rule, position)
),

judged as (
    select * from fixed
    union all
    select distinct rule, period_start, level, municipality_id, 'municipal_tiepi', limit_value
    from fixed
    join zone_places using (rule, period_start)
    where zone_id = subject_id and indicator = 'p80' and municipality_id is not null
    union all
    select rule, period_start, scope, scope_id, unnest(['saifi', 'saidi']), null
    from packs
    join (select rule, period_start from pack_periods) using (rule)
    join known_scopes
        on (scope = 'system' and coalesce(system_percent_above, feeder_percent_above) is not null)
        or (scope = 'feeder' and feeder_percent_above is not null)
    anti join (from fixed where indicator in ('saifi', 'saidi') and level = 'system') as already
        on already.rule = packs.rule and scope = 'system'
),

hours_of_counts as (
    select rule, period_start, level, subject_id, hours_of(indicator) as indicator
    from fixed
    semi join (from packs where values_areas(formula)) using (rule)
    where level in ('system', 'feeder') and hours_of(fixed.indicator) is not null
)

select *, true as is_judged from judged
union all
select *, null, false from hours_of_counts anti join judged using (rule, period_start, level, subject_id, indicator)
