-- The forced interruptions of the system and of each feeder in each year, to set beside a prediction.
-- Grain: one row per scope, scope_id, year, basis.
-- Rule: A span is internal if the row that began it is. Without major event days, the observed time lacks those days.
-- A feeder has no time before it began, and that year is not complete for it. One that a dated list brings in has few
-- customers that year instead.
-- Inputs: area_lives, components, daily_indices, interruptions, periods, spans, stray_years, unmarked_indices.
-- Empty without: components where coalesce(from_node, to_node) is not null or geometry is not null.
with days as (
    select
        day, period_start, basis,
        period_start not in (select period_start from stray_years) as is_recorded,
        basis = 'all' or not major_event as counts
    from daily_indices
    join periods on period_kind = 'year' and day between period_start and period_end
    cross join (values ('all'), ('excluding_major_events')) as bases (basis)
),

starts as (
    select scope, scope_id, starts_on from area_lives where starts_on is not null and counted_from is null
),

lengths as (
    select
        period_start, basis, starts_on, count(*) filter (counts and day >= starts_on) / 365 as observed_years,
        count(*) filter (counts and is_recorded and day >= starts_on) / 365 as recorded_years
    from days
    cross join (select starts_on from starts union select date '0001-01-01')
    group by period_start, basis, starts_on
),

forced as (
    select spans.*, interruptions.origin = 'internal' as is_internal, interruptions.event_key as first_event
    from (select row_id, feeder_id, local_day, customers, customer_minutes from spans where in_forced and sustained)
        as spans
    join interruptions using (row_id)
),

summed as (
    select
        if(grouping(feeder_id) = 1, 'system', 'feeder') as scope,
        if(grouping(feeder_id) = 1, 'all', feeder_id) as scope_id,
        period_start, basis, sum(customers) as customers, exact_sum(customer_minutes) as minutes,
        count(distinct first_event) filter (is_internal) as events_inside,
        sum(customers) filter (is_internal) as customers_inside,
        exact_sum(if(is_internal, customer_minutes, 0)) as minutes_inside
    from forced
    join days on day = local_day
    where counts
    group by period_start, basis, grouping sets ((), (feeder_id))
),

years as (
    select
        scope, scope_id, period_start, complete, customers_served,
        -- An index that is unknown stays so.
        if(saifi is null, null, customers_served) as for_saifi,
        if(saidi_minutes is null, null, customers_served) as for_saidi,
        coalesce(starts_on, date '0001-01-01') as starts_on
    from unmarked_indices
    left join starts using (scope, scope_id)
    where scope in ('system', 'feeder') and period_kind = 'year' and basis = 'forced'
)

select
    scope, scope_id, year(period_start) as year, basis, complete and starts_on <= period_start as complete,
    customers_served, observed_years, recorded_years,
    coalesce(customers, 0) / for_saifi as saifi, coalesce(minutes, 0) / for_saidi as saidi_minutes,
    coalesce(events_inside, 0) as internal_events, coalesce(customers_inside, 0) / for_saifi as internal_saifi,
    coalesce(minutes_inside, 0) / for_saidi as internal_saidi_minutes
from years
join lengths using (period_start, starts_on)
left join summed using (scope, scope_id, period_start, basis)
