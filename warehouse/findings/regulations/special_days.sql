-- Special days and major event days that rest on little history or on an assumption, or that have gone missing.
with judged as (
    select *, year_name(year, year_starts) as year_named
    from critical_thresholds
    join (select distinct rule, regulation, year from pack_periods where in_force) using (rule, year)
)

select
    'short_critical_history' as code,
    format(
        plural(days_known, '{} finds the critical days of {} from {} observed {day|days} of the two years before{}.'),
        regulation, year_named, days_known,
        case
            when count(threshold) = 0 then ', with no event, so none is left out'
            when count(threshold) < count(*) then format(
                plural(
                    count(*) - count(threshold),
                    '. {} {district|districts} had no event then, such as {}, so {it has|they have} none'
                ),
                count(*) - count(threshold), min(district_id) filter (threshold is null)
            )
            else ''
        end
    ) as message,
    regulation as subject
from judged
group by regulation, year_named, days_known
having days_known < 730 or count(threshold) < count(*)
union all by name
select distinct
    'utility_as_district' as code,
    format('No event of {} has a district, so {} takes the utility as one.', year_named, regulation) as message,
    regulation as subject
from judged
where district_id is null
union all by name
select distinct
    'critical_days_twice' as code,
    format('In {}, some rows are marked critical_day, and {} also finds critical days itself.',
        year_name(year_of(day, year_starts), year_starts), packs.regulation) as message,
    packs.regulation as subject
from critical_days
join packs using (rule)
where events is not null and exists (
    from (select distinct local_day from current_outages where exclusion = 'critical_day')
    where year_of(local_day, year_starts) = year_of(day, year_starts)
)
union all by name
select distinct
    'short_major_day_history' as code,
    format(
        '{} has less than a year of history before {}, so {}.', packs.regulation, year_name(year, year_starts),
        if(threshold_minutes is null, 'no day is a major event day', 'its major event days are provisional')
    ) as message,
    packs.regulation as subject
from regulation_days
join packs using (rule)
where threshold_provisional
union all by name
select
    'count_on_special_day' as code,
    format(
        plural(
            count(distinct row_id),
            '{:t,} {row states|rows state} a count, and only some of those customers were on a special day. The '
            || 'indices of {} count them all.'
        ),
        count(distinct row_id), regulation
    ) as message,
    regulation as subject, 'interruptions' as dataset, arg_min(source_file, row_id) as source_file,
    arg_min(source_row, row_id) as source_row
from current_outages
join (select rule, row_id from parts_left_out semi join stated_spans using (row_id) where in_force) using (row_id)
join (select rule, regulation from packs) using (rule)
group by regulation
union all by name
-- A file for the new year was probably saved over the old one. To drop only some days of a year is a correction.
select
    'special_days_dropped' as code,
    format(
        'An earlier file gave special days for {}, such as {}. No file does now, so {} applies none of them.',
        year_name(year, year_starts), min(day), packs.regulation
    ) as message,
    packs.regulation as subject, 'special_days' as dataset
from former_special_days
join pack_periods on in_force and day between first_day and last_day
join packs using (rule)
where not exists (from special_days as present where year_of(present.day, year_starts) = year)
group by packs.regulation, year, year_starts
