-- Rows that a pack counts, and that name no customer, feeder, district or zone to count them for.
with by_feeder as (
    select distinct rule from area_limits where level = 'feeder'
),

by_district as (
    select rule from packs where district_limits or incentive = 'district_targets'
    intersect
    select rule from packs where exists (from known_scopes where scope = 'district')
    union
    select rule from area_limits where level = 'district'
),

unplaced as (
    select rule, period_start, row_id, 'rows_name_nobody' as code,
        'known customer, so its penalties are provisional' as lack
    from unnamed_rows
    union
    select rule, period_start, row_id, 'rows_without_area', 'feeder, so {it counts|they count} for none'
    from area_lines
    join by_feeder using (rule)
    where contributes and feeder_id is null
    union
    select rule, period_start, row_id, 'rows_without_area', 'district, so {it counts|they count} for none'
    from pack_lines
    semi join by_district using (rule)
    where contributes and district_id is null and customers is distinct from 0 and exists (from by_district)
    union
    select rule, period_start, row_id, 'rows_without_area', 'known load point, so {it counts|they count} for no zone'
    from zone_lines
    where contributes and zone_id is null
)

select
    code,
    format(
        plural(count(*), '{:t,} {row|rows} that {} counts in the {} from {} {names|name} no {}.'),
        count(*), regulation, period_kind, period_start, plural(count(*), lack)
    ) as message,
    'interruptions' as dataset,
    arg_min(source_file, row_id) as source_file,
    arg_min(source_row, row_id) as source_row,
    regulation as subject
from current_outages
join unplaced using (row_id)
join pack_periods using (rule, period_start)
where in_force
group by code, regulation, period_kind, period_start, lack
