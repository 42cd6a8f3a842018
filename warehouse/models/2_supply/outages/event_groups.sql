-- The groups of customers that each event put off.
-- Grain: one row per event_key, row_id, cohort.
-- Rule: A cohort counts once in an event, however many of its rows name it. A row that states a count is a group.
-- Inputs: hits, stated_spans.
-- Not stored: it is large, and few packs need it.
select event_key, row_id, null as cohort, customers, minutes_between(started_at, ended_at) as minutes from stated_spans
union all
select event_key, null, cohort, max(customers), max(minutes_between(started_at, ended_at))
from hits
where not stated
group by event_key, cohort
