-- Each limit against its figure.
-- Grain: one row per rule, level, subject_id, period_start, indicator.
-- Rule: Every area is listed. A customer is listed only where they are over a limit.
-- Inputs: area_standings, customer_standings, pack_periods, yearly_standings.
-- Not stored: it is large, and only one reader needs it.
with every_level as (
    select * exclude (complete) from area_standings
    union all by name
    select * from customer_standings where exceeded
)

select
    rule, every_level.regulation, level, subject_id, period_start, period_end, indicator, value, limit_value, exceeded,
    complete, numerator, denominator, note, note_json, cohort
from every_level
join pack_periods using (rule, period_start)
union all by name
select * exclude (first_day, last_day, is_under_way, figure) from yearly_standings
