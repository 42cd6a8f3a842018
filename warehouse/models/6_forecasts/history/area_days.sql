-- What the system, each feeder and each district went through on each day that had an interruption.
-- Grain: one row per scope, scope_id, basis, day.
-- Rule: Only sustained spans count. Whole days are kept together, so that one storm is one large day.
-- Inputs: daily_indices, lone_spans, merged_spans.
-- Not stored: it is large, and only one reader needs it.
with every_span as (
    select
        local_day, feeder_id, district_id, event_key, customers, customer_minutes, true as in_all,
        local_day not in (select day from daily_indices where major_event) as in_excluding_major_events
    from lone_spans
    where sustained
    union all
    select local_day, feeder_id, district_id, event_key, customers, customer_minutes, in_all, in_excluding_major_events
    from merged_spans
    where sustained and (in_all or in_excluding_major_events)
),

of_events as (
    select
        local_day, feeder_id, district_id, in_all, in_excluding_major_events, count(distinct event_key) as events,
        sum(customers) as customers, exact_sum(customer_minutes) as minutes
    from every_span
    group by all
)

select
    case when grouping(feeder_id) = 0 then 'feeder' when grouping(district_id) = 0 then 'district' else 'system' end
        as scope,
    if(grouping(feeder_id, district_id) = 3, 'all', coalesce(feeder_id, district_id)) as scope_id,
    basis, local_day as day,
    sum(events)::double as events, sum(customers)::double as customers, exact_sum(minutes) as minutes
from of_events
cross join (values ('all'), ('excluding_major_events')) as bases (basis)
where if(basis = 'all', in_all, in_excluding_major_events)
group by basis, local_day, grouping sets ((), (feeder_id), (district_id))
having scope_id is not null
