-- The customers of each cell who were affected, and those who reach each threshold of CEMI and CELID.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis, indicator, threshold.
-- Rule: A customer reaches a threshold at or above it. Thresholds are counted for years, and for the shorter periods of
-- the system. A customer who moved counts once in each scope that they were interrupted in.
-- Inputs: by_basis, by_cell, by_scope, cohort_places, cohort_spans, experience_levels, experience_of, feeder_terms,
-- settings.
-- Empty without: cohort_places.
with of_settled as (
    select 'all' as basis, * from experience_of(in_all)
    union all select 'forced', * from experience_of(in_forced)
    union all select 'planned', * from experience_of(in_planned)
    union all select 'excluding_major_events', * from experience_of(in_excluding_major_events)
),

-- Each figure is counted by itself from here on, which leaves fewer rows. A row with no figure counts those affected.
tallies as (
    select basis, period_kind, first_month, place, interruptions, total, longest, sum(customers) as customers
    from of_settled
    where interruptions is not null
    group by basis, period_kind, first_month, place, grouping sets (interruptions, total, longest)
    union all
    select * from of_settled where interruptions is null
),

in_places as (
    select *, (make_date(0, (select year_starts from settings), 1) + to_months(first_month))::date as period_start
    from tallies
    left join (select distinct place, substation, feeder_id, phase, district_id from cohort_places) using (place)
),

moved as (
    select spans.*, substation
    from by_basis('cohort_spans') as spans
    semi join (from cohort_places where place is null) using (cohort)
    left join feeder_terms on feeder_terms.feeder_id = spans.feeder_id and local_day between term_from and term_to
),

of_movers as materialized (
    select
        scope, scope_id, period_kind, period_start, basis, customers,
        count(*) as interruptions, sum(microseconds)::bigint as total, max(microseconds) as longest
    from by_cell('moved')
    group by scope, scope_id, period_kind, period_start, basis, customers, cohort
),

counts as materialized (
    select scope, scope_id, period_kind, period_start, basis, customers, interruptions, total, longest
    from by_scope('in_places')
    union all
    select * from of_movers where period_kind = 'year' or scope = 'system'
    union all by name
    select * exclude (interruptions, total, longest) from of_movers
)

select scope, scope_id, period_kind, period_start, basis, indicator, threshold, sum(customers)::bigint as customers
from counts
cross join experience_levels
where case indicator when 'cemi' then interruptions when 'celid_s' then longest / 3600e6 else total / 3600e6 end
    >= threshold
group by all
union all
select scope, scope_id, period_kind, period_start, basis, 'affected', 1, sum(customers)::bigint
from counts
where coalesce(interruptions, total, longest) is null
group by all
