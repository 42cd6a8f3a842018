-- The local days on which outage rows start.
-- Grain: one row per local_day.
-- Rule: Open rows count too, since they show that the feed was alive.
-- Inputs: current_outages.
select local_day, count(*) as records
from current_outages
group by local_day
