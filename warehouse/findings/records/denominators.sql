-- Sources of customers served or installed kVA that disagree, are missing, or are incomplete.
with years as materialized (
    select
        scope, scope_id, period_start, period_end, year_name(year(period_start), month(period_start)) as year,
        unnest(['customers', 'kva']) as measure,
        unnest([customers_served, kva_installed]) as total,
        unnest([customers_source, kva_source]) as origin,
        -- With no kVA interrupted, no figure depends on the kVA installed.
        unnest([scope = 'system' or customer_interruptions > 0, kva_interrupted > 0]) as is_needed
    from unmarked_indices
    join (select period_kind, period_start, period_end from periods) using (period_kind, period_start)
    where period_kind = 'year' and basis = 'all' and scope in ('system', 'feeder', 'district')
),

compared as (
    select
        years.*, other.origin as other_origin, other.total as other_total, other.precedence,
        abs(other.total - years.total) > 0.05 * least(years.total, other.total) as differs
    from years
    join (from whole_totals where period_kind = 'year') as other using (scope, scope_id, period_start, measure)
    -- A setting for the year wins outright.
    qualify min(precedence) over (partition by scope, scope_id, period_start, measure) between 2 and precedence - 1
),

-- A figure that never changes, and agrees in some year, is of that year. It says nothing against the others.
differing as (
    select *
    from compared
    window same as (partition by scope, scope_id, measure, precedence)
    qualify differs and is_needed
        and (bool_and(differs) over same or has_moved(min(other_total) over same, max(other_total) over same))
),

lacking as (
    select scope, scope_id, measure, string_agg(year, ', ' order by period_start) as years
    from years
    where is_needed and coalesce(total, 0) = 0 and (measure = 'customers' or scope != 'district')
    group by all
),

listed as (
    select
        'load_points' as origin, load_point_id as name, feeder_id, district_id, customers, kva, term_from, term_to,
        is_listed
    from point_terms
    union all
    select 'feeders', feeder_id, feeder_id, district_id, customers, kva, term_from, term_to, is_listed from feeder_terms
),

blanks as materialized (
    select origin, name, feeder_id, coalesce(district_id, feeder_district) as district_id, measure, term_from, term_to
    from (select *, unnest(['customers', 'kva']) as measure, unnest([customers, kva]) as figure from listed)
    left join feeder_districts on feeder = feeder_id and district_from <= term_to and district_to >= term_from
    where is_listed and figure is null and (origin, measure) in (select (origin, measure) from years where is_needed)
),

blank_counts as (
    select origin, measure, count(distinct name) as blank, min(name) as first_blank from blanks group by all
),

too_low as (
    select distinct
        origin, measure, scope, scope_id, greatest(term_from, period_start) as first_day,
        least(term_to, period_end) as last_day
    from (
        select distinct
            origin, measure, term_from, term_to,
            unnest(['system', 'feeder', 'district']) as scope, unnest(['all', feeder_id, district_id]) as scope_id
        from blanks
    )
    join years using (origin, measure, scope, scope_id)
    where is_needed and term_from <= period_end and term_to >= period_start
),

doubts as (
    select
        'denominators_differ' as code,
        message.denominators_differ(
            measure := if(measure = 'kva', 'Installed kVA', 'Customers served'),
            area := area_name(scope, scope_id), year := year, total := total, other_total := other_total,
            origin := word_or_name(origin, ['the settings', 'its feeders']),
            other_origin := word_or_name(other_origin, ['the settings', 'its feeders'])
        ) as message,
        concat_ws(' ', measure, scope, scope_id, year, origin, other_origin) as key,
        scope_id as subject, measure, scope, scope_id, period_start as first_day, period_end as last_day
    from differing
    union all by name
    select
        'partial_denominator' as code,
        message.partial_denominator(
            blank := blank, dataset := origin, measure := measure, example := first_blank
        ) as message,
        origin as dataset, first_blank as subject, measure, scope, scope_id, first_day, last_day
    from too_low
    join blank_counts using (origin, measure)
),

touched as (
    select * from (values ('customers', 'outages'), ('kva', 'kva')) as always (measure, touches)
    union
    select 'kva', 'judged' from pack_index_limits where indicator in ('fmik', 'ttik', 'tiepi', 'niepi', 'p80')
)

-- A denominator is in no customer's figure. That of a feeder is also in its substation's.
select
    * exclude (measure, scope, scope_id),
    unnest(
        case
            when scope = 'system' and measure = 'kva' then [scope, 'phase', 'zone']
            when scope = 'system' then [scope, 'phase']
            when scope = 'feeder' then [scope, 'substation']
            else [scope]
        end
    ) as level,
    if(scope = 'feeder', scope_id, null) as feeder_id,
    if(scope = 'district', scope_id, null) as district_id
from doubts
join touched using (measure)
union all by name
select
    'no_denominator' as code,
    message.no_denominator(
        total := if(measure = 'kva', 'kva_installed', 'customers_served'),
        areas := if(
            scope = 'system', message.system_in_years(years := min(years)),
            message.some_areas(areas := count(*), scope := counted_word(count(*), scope), example := min(scope_id))
        )
    ) as message,
    min(scope_id) as subject
from lacking
group by scope, measure
union all by name
select
    'no_denominator' as code,
    message.feeder_left_out(
        feeder := feeder_id, dataset := origin, measure := measure, first_day := min(month),
        last_day := last_day(max(month))
    ) as message,
    origin as dataset, feeder_id as subject
from feeders_left_out
-- A list that comes after the one in use would not be used anyway.
where exists (
    from years
    where scope = 'system' and is_needed and years.measure = feeders_left_out.measure
        and month between period_start and period_end
        and coalesce(list_position(['customers', 'load_points', 'feeders'], years.origin), 4)
            > list_position(['customers', 'load_points', 'feeders'], feeders_left_out.origin)
)
group by origin, measure, feeder_id
