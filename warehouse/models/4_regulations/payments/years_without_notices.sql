-- The periods in which a pack pays for planned work without notice, and no planned row says when notice was given.
-- Grain: one row per rule, period_start.
-- Rule: The export then lacks the column, so it does not show that nobody was told.
-- Inputs: current_outages, pack_payments, pack_periods.
-- Empty without: pack_payments where occasion = 'no_notice'.
select rule, period_start, count(*) as planned_rows
from (select local_day, notice_at from current_outages where kind = 'planned')
join pack_periods on in_force and local_day between first_day and last_day
semi join (from pack_payments where occasion = 'no_notice') using (rule)
group by all
having count(notice_at) = 0
