-- The sums of the spans in each month, kept apart by all that an index or a breakdown tells apart.
-- Grain: one row per in_all, in_forced, in_planned, in_excluding_major_events, month, substation, feeder_id, phase,
-- district_id, sustained, begins, cause, component_class, weather, fault_voltage, origin, split_event.
-- Rule: An event counts once in a cell, however many spans it has there. An event whose spans all fall in one row of
-- this model is counted here. Any other keeps its key as split_event, to be counted once later.
-- Inputs: current_outages, events, feeder_terms, hits, merged_spans, overlapping_hits, spans.
with unusual_rows as (
    select row_id from hits group by row_id having count(*) > 1 or count(customers) = 0
    union
    select row_id from overlapping_hits
),

of_unusual_rows as (
    select
        row_id,
        min(cohort) as first_cohort,
        count(customers) < count(*) as lacks_count,
        row_id in (select row_id from overlapping_hits)
            or count(feeder_id) not in (0, count(*)) or min(feeder_id) is distinct from max(feeder_id)
            or count(phase) not in (0, count(*)) or min(phase) is distinct from max(phase)
            or count(district_id) not in (0, count(*)) or min(district_id) is distinct from max(district_id)
            as is_split
    from hits
    semi join unusual_rows using (row_id)
    group by row_id
),

-- A row that joined a span adds nothing to the sums, but its event counts.
joining as (
    select
        in_all, in_forced, in_planned, in_excluding_major_events, date_trunc('month', merged.local_day)::date as month,
        substation, merged.feeder_id, merged.phase, merged.district_id, sustained, cohort, joined.row_id,
        joined.event_key, joined.cause, joined.event_class, joined.event_weather, joined.event_minutes
    from (select * rename (row_id as span), unnest(row_ids) as row_id from merged_spans where sustained) as merged
    join overlapping_hits as joined using (row_id, cohort)
    left join feeder_terms
        on feeder_terms.feeder_id = merged.feeder_id and merged.local_day between term_from and term_to
    where joined.row_id != span
),

lines as (
    select * exclude (row_ids), true as begins from spans
    union all by name
    select *, false as begins from joining
),

labelled as (
    select
        lines.* rename (event_class as component_class, event_weather as weather),
        coalesce(fault_voltage, 'MV') as fault_voltage,
        coalesce(origin, 'internal') as origin,
        if(steps > 1 or (cohort is not null and is_split), event_key, null) as split_event,
        coalesce(cohort = first_cohort, true) as stands_for_row,
        customers is not distinct from 0 or (reaches_someone and lacks_count is not true) as names_who
    from lines
    left join of_unusual_rows using (row_id)
    left join (
        select row_id, fault_voltage, origin from current_outages where fault_voltage != 'MV' or origin != 'internal'
    ) using (row_id)
    left join (select event_key, steps from events where steps > 1) using (event_key)
),

grouped as materialized (
    select
        in_all, in_forced, in_planned, in_excluding_major_events, month, substation, feeder_id, phase, district_id,
        sustained, begins, cause, component_class, weather, fault_voltage, origin, split_event,
        if(split_event is null, count(*) filter (stands_for_row), 1) as events,
        if(split_event is null, exact_sum(if(stands_for_row, event_minutes, null)), max(event_minutes))
            as event_minutes,
        sum(customers)::bigint as customers,
        sum(momentary_events)::bigint as momentary_events,
        sum(customers * operations)::bigint as customer_operations,
        exact_sum(customer_minutes) as customer_minutes,
        exact_sum(kva) as kva,
        exact_sum(kva_minutes) as kva_minutes,
        sum(load_points)::bigint as load_points,
        exact_sum(load_points * minutes) as load_point_minutes,
        exact_sum(ens_kwh) as ens_kwh,
        bool_and(names_who) as names_who
    from labelled
    group by
        in_all, in_forced, in_planned, in_excluding_major_events, month, substation, feeder_id, phase, district_id,
        sustained, begins, cause, component_class, weather, fault_voltage, origin, split_event
),

split_events as (
    select split_event, true as is_split from grouped where split_event is not null group by all having count(*) > 1
)

select
    in_all, in_forced, in_planned, in_excluding_major_events, month, substation, feeder_id, phase, district_id,
    sustained, begins, cause, component_class, weather, fault_voltage, origin,
    if(is_split, split_event, null) as split_event,
    sum(events)::bigint as events, exact_sum(event_minutes) as event_minutes,
    sum(customers)::bigint as customers, sum(momentary_events)::bigint as momentary_events,
    sum(customer_operations)::bigint as customer_operations, exact_sum(customer_minutes) as customer_minutes,
    exact_sum(kva) as kva, exact_sum(kva_minutes) as kva_minutes, sum(load_points)::bigint as load_points,
    exact_sum(load_point_minutes) as load_point_minutes, exact_sum(ens_kwh) as ens_kwh, bool_and(names_who) as names_who
from grouped
left join split_events using (split_event)
group by
    in_all, in_forced, in_planned, in_excluding_major_events, month, substation, feeder_id, phase, district_id,
    sustained, begins, cause, component_class, weather, fault_voltage, origin, if(is_split, split_event, null)
