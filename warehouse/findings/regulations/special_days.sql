-- Special days and major event days that rest on little history or on an assumption.
with judged as (
    select
        *, year_name(year, year_starts) as year_named, make_date(year, year_starts, 1) as year_from,
        end_of_period('year', year_from) as year_to,
        bool_and(days_known < 730) over (partition by rule, year) as all_are_short
    from critical_thresholds
    join (select distinct rule, regulation, year from pack_periods where in_force) using (rule, year)
)

select
    'short_critical_history' as code,
    message.short_critical_history(
        regulation := regulation, year := year_named, days := days_known,
        more := case
            when count(threshold) = 0 then message.no_critical_history()
            when count(threshold) < count(*) then message.eventless_districts(
                districts := count(*) - count(threshold), example := min(district_id) filter (threshold is null)
            )
            else message.nothing_more()
        end
    ) as message,
    regulation as subject, year_named as key, regulation, year_from as first_day, year_to as last_day,
    unnest(list(distinct if(all_are_short, null, district_id))) as district_id,
    -- A district with no event in two whole years has no threshold by the rule itself.
    if(days_known < 730, null, 'nothing') as touches
from judged
group by regulation, year_named, days_known, year_from, year_to
having days_known < 730 or count(threshold) < count(*)
union all by name
select distinct
    'utility_as_district' as code,
    message.utility_as_district(year := year_named, regulation := regulation) as message,
    regulation as subject
from judged
where district_id is null
union all by name
select distinct
    'short_major_day_history' as code,
    if(
        threshold_minutes is null,
        message.no_major_day_history(regulation := packs.regulation, year := year_name(year, year_starts)),
        message.short_major_day_history(regulation := packs.regulation, year := year_name(year, year_starts))
    ) as message,
    packs.regulation as subject, year::varchar as key, packs.regulation,
    make_date(year, year_starts, 1) as first_day, end_of_period('year', first_day) as last_day
from regulation_days
join packs using (rule)
where threshold_provisional
union all by name
select distinct
    'count_on_special_day' as code,
    message.count_on_special_day(
        record := row_name(event_id, source_row, source_file), regulation := regulation
    ) as message,
    row_id as outage_row_id, regulation, 'area' as level
from current_outages
join (select rule, row_id from parts_left_out semi join stated_spans using (row_id) where in_force) using (row_id)
join (select rule, regulation from packs) using (rule)
