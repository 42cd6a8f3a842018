-- The system, each district, feeder and zone, with the limit of each pack that applies to it in each period.
-- Grain: one row per rule, period_start, level, subject_id.
-- Rule: The first limit that fits applies. A feeder has the area that it had at the end of the period. One that feeders
-- does not list is taken as urban.
-- Inputs: feeder_terms, known_scopes, pack_limits, pack_periods, zone_places.
with subjects as (
    select
        rule, period_start, scope as level, scope_id as subject_id,
        if(scope = 'feeder', coalesce(area, 'urban'), null) as area,
        scope = 'feeder' and area is null as area_assumed
    from known_scopes
    cross join pack_periods
    left join feeder_terms on scope = 'feeder' and feeder_id = scope_id and last_day between term_from and term_to
    where scope in ('system', 'district', 'feeder')
    union all by name
    select distinct rule, period_start, 'zone' as level, zone_id as subject_id, area, province from zone_places
)

select
    rule, period_start, level, subject_id,
    min(position) filter (
        fits(entry.area, subjects.area) and fits(entry.province, subjects.province)
            and fits(entry.feeder_id, subject_id) and fits(entry.district_id, subject_id)
    ) as position,
    coalesce(bool_or(area_assumed and entry.area is not null), false) as area_assumed
from subjects
join pack_limits as entry using (rule, level)
group by rule, period_start, level, subject_id
