-- Why the figures of an area are provisional.
-- Grain: one row per figures, regulation, level, subject_id, period_start, period_end.
-- Rule: Whatever reaches a place reaches the system too, unless the doubt is for one level only.
-- Inputs: by_scope, known_scopes, reached_periods, reached_places, zone_places.
-- Empty without: reached_periods.
with periods as materialized (
    select * from reached_periods where level is distinct from 'customer'
),

zones as (
    select distinct load_point_id, unnest([zone_id, municipality_id]) as subject_id from zone_places
),

of_places as (
    select distinct reach, scope, scope_id from by_scope('reached_places')
    union
    select reach, 'zone', subject_id from reached_places join zones using (load_point_id)
),

of_everybody as (
    select distinct * exclude (reach, customer_id) from periods anti join reached_places using (reach)
),

every_area as (
    select scope, scope_id from known_scopes union select 'zone', subject_id from zones
),

reached as (
    select * exclude (reach, customer_id) from periods join of_places using (reach)
    union all by name
    select * from of_everybody cross join every_area
)

select figures, regulation, scope as level, scope_id as subject_id, period_start, period_end, caveats(caveat) as caveat
from reached
where coalesce(reached.level in (scope, 'area'), true)
group by figures, regulation, scope, scope_id, period_start, period_end
