-- The files that give whole tickets, and not only the rows that changed.
-- Grain: one row per batch.
-- Rule: Such a file repeats half of the one before it in its series unchanged. It is cumulative if it also has the same
-- first ticket.
-- Inputs: resent_events.
select batch, bool_or(is_first and is_held) as is_cumulative
from resent_events
group by batch
having avg(is_unchanged::int) >= 0.5
