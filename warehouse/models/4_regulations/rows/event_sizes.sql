-- How many customers each event put off, and for how long, for the packs that ask.
-- Grain: one row per rule, event_key.
-- Rule: A cohort counts once in an event, however many of its rows name it.
-- Inputs: denominators, events, hits, packs, stated_spans.
-- Empty without: packs where coalesce(major_event_share, significant_hours, significant_planned_hours) is not null.
with sizing_packs as (
    select rule, significant_hours
    from packs
    where coalesce(major_event_share, significant_hours, significant_planned_hours) is not null
),

groups as (
    select event_key, customers, minutes_between(started_at, ended_at) as minutes from stated_spans
    union all
    select event_key, max(customers), max(minutes_between(started_at, ended_at))
    from hits
    where not stated
    group by event_key, cohort
)

select
    rule, event_key, events.event_id, events.local_day, customers_served,
    minutes_so_far / 60 as hours,
    sum(customers) as customers,
    sum(customers) filter (groups.minutes >= significant_hours * 60) as customers_off_long
from groups
cross join sizing_packs
join events using (event_key)
left join denominators on denominators.period_kind = 'day' and denominators.period_start = events.local_day
group by all
