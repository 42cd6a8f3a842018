-- What each feeder was on each day.
-- Grain: one row per feeder_id, term_from.
-- Rule: On a day when no list has it, it keeps its substation and area, and serves nobody.
-- Inputs: feeders_history, terms_of.
-- Empty without: feeders_history.
select * replace (if(is_listed, customers, null) as customers, if(is_listed, kva, null) as kva)
from terms_of('feeders_history')
