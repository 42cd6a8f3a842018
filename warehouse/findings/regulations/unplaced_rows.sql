-- Rows that a pack counts, and that name no customer, feeder, district or zone to count them for, or lack a figure.
with by_feeder as (
    select distinct rule from area_limits where level = 'feeder'
),

by_district as (
    select rule from packs where district_limits or has_district_targets(incentive)
    intersect
    select rule from packs where exists (from known_scopes where scope = 'district')
    union
    select rule from area_limits where level = 'district'
),

unplaced as (
    select rule, period_start, row_id, 'rows_name_nobody' as code, 'customer' as level, null as caveat
    from unnamed_rows
    union
    select rule, period_start, row_id, 'rows_without_area', 'feeder', 'some rows name no feeder'
    from area_lines
    join by_feeder using (rule)
    where contributes and feeder_id is null
    union
    select rule, period_start, row_id, 'rows_without_area', 'district', 'some rows name no district'
    from pack_lines
    semi join by_district using (rule)
    where contributes and district_id is null and customers is distinct from 0 and exists (from by_district)
    union
    select rule, period_start, row_id, 'rows_without_area', 'zone', 'some rows name no known load point'
    from zone_lines
    where contributes and zone_id is null
),

counted as materialized (
    select
        code, level, caveat, regulation, period_kind, period_start, row_id, source_file, source_row, local_day,
        feeder_id, district_id, customer_minutes, customers, duration_minutes, started_at
    from current_outages
    join unplaced using (row_id)
    join pack_periods using (rule, period_start)
    where in_force
),

said as (
    select
        regulation, level, period_start,
        message.rows_without_area(
            rows := count(*), regulation := regulation, period := period_kind, day := period_start,
            lack := case level
                when 'customer' then message.rows_name_nobody()
                when 'feeder' then message.rows_name_no_feeder(rows := count(*))
                when 'district' then message.rows_name_no_district(rows := count(*))
                when 'zone' then message.rows_name_no_zone(rows := count(*))
            end
        ) as message,
        concat_ws(' ', level, period_start, count(*), members(epoch(started_at))) as key
    from counted
    group by regulation, level, period_kind, period_start
),

-- The total of an incentive goes by its districts too.
reaching as (
    select * from counted join said using (regulation, level, period_start)
    union all
    select * replace ('system' as level)
    from (from counted join said using (regulation, level, period_start))
    where level = 'district' and regulation in (select regulation from packs where has_district_targets(incentive))
)

select
    code, message, key, 'interruptions' as dataset, source_file, source_row, regulation as subject, regulation, level,
    caveat, local_day as first_day, local_day as last_day,
    if(level = 'system', 'amounts', null) as touches,
    if(level = 'customer', feeder_id, null) as feeder_id,
    if(level = 'customer', district_id, null) as district_id,
    if(level = 'system', null, coalesce(customer_minutes, customers * duration_minutes)) as customer_minutes
from reaching
