-- How many customers of each cell had so many interruptions, so long in all, and so long at once.
-- Grain: one row per scope, scope_id, period_kind, period_start, basis, interruptions, total, longest.
-- Rule: Times are cut down to a step that divides every threshold, so that few different ones remain. A customer who
-- moved counts once in each place.
-- Inputs: by_basis, by_cell, by_scope, cohort_spans, experience_of.
with places as (
    select row_number() over (order by feeder_id, phase) as place, *
    from (select distinct feeder_id, phase from cohort_spans)
),

placed as materialized (
    select cohort_spans.* exclude (feeder_id, phase), place
    from cohort_spans
    join places
        on places.feeder_id is not distinct from cohort_spans.feeder_id
            and places.phase is not distinct from cohort_spans.phase
),

movers as materialized (
    select cohort from placed group by cohort having min(place) != max(place)
),

settled as materialized (
    select * from placed anti join movers using (cohort)
),

of_settled as (
    select 'all' as basis, * from experience_of('settled', in_all)
    union all select 'forced', * from experience_of('settled', in_forced)
    union all select 'planned', * from experience_of('settled', in_planned)
    union all select 'excluding_major_events', * from experience_of('settled', in_excluding_major_events)
),

in_places as (
    select * from of_settled join places using (place)
),

moved as (
    select * from by_basis('cohort_spans') semi join movers using (cohort)
),

every_cohort as (
    select scope, scope_id, period_kind, period_start, basis, customers, interruptions, total, longest
        from by_scope('in_places')
    union all
    select scope, scope_id, period_kind, period_start, basis, customers, count(*), sum(microseconds)::bigint,
        max(microseconds)
    from by_cell('moved')
    group by scope, scope_id, period_kind, period_start, basis, customers, cohort
)

select scope, scope_id, period_kind, period_start, basis, interruptions, total, longest,
    sum(customers)::bigint as customers
from every_cohort
group by all
