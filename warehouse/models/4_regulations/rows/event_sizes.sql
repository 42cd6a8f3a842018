-- How many customers each event put off, and for how long, for the packs that ask.
-- Grain: one row per rule, event_key.
-- Rule: A cohort counts once in an event, however many of its rows name it.
-- Inputs: denominators, event_groups, events, packs.
-- Empty without: packs where sizes_events.
select
    rule, event_key, events.event_id, events.local_day, customers_served,
    minutes_so_far / 60 as hours,
    sum(customers) as customers,
    sum(customers) filter (groups.minutes >= significant_hours * 60) as customers_off_long
from event_groups as groups
cross join (select rule, significant_hours from packs where sizes_events)
join events using (event_key)
left join denominators on denominators.period_kind = 'day' and denominators.period_start = events.local_day
group by all
