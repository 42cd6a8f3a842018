-- The system, each feeder and each zone, with the limit of each pack that applies to it.
-- Grain: one row per rule, level, subject_id.
-- Rule: The first limit that fits applies. A feeder that feeders does not list is taken as urban.
-- Inputs: feeders, known_scopes, pack_limits, zones.
with subjects as (
    select scope as level, scope_id as subject_id, if(scope = 'feeder', coalesce(area, 'urban'), null) as area,
        scope = 'feeder' and area is null as area_assumed
    from known_scopes
    left join feeders on scope = 'feeder' and feeder_id = scope_id
    where scope in ('system', 'feeder')
    union all by name
    select distinct 'zone' as level, zone_id as subject_id, area, province from zones
)

select
    rule, level, subject_id,
    min(position) filter (
        fits(entry.area, subjects.area) and fits(entry.province, subjects.province)
            and fits(entry.feeder_id, subject_id)
    ) as position,
    coalesce(bool_or(area_assumed and entry.area is not null), false) as area_assumed
from subjects
join pack_limits as entry using (level)
group by rule, level, subject_id
