-- The customers and the limits of each district on each day.
-- Grain: one row per district_id, term_from.
-- Rule: On a day when no list has it, it has neither. The limits of another year never stand in.
-- Inputs: districts_history, terms_of.
-- Empty without: districts_history.
select
    district_id, term_from, term_to, is_listed,
    if(is_listed, customers, null) as customers,
    if(is_listed, saidi_limit_minutes, null) as saidi_limit_minutes,
    if(is_listed, saifi_limit, null) as saifi_limit
from terms_of('districts_history')
