-- The acceptances that hold.
-- Grain: one row per row_id.
-- Rule: One holds until a later row of its doubt takes it back. The first and last days of the calendar stand for no
-- bound.
-- Inputs: acceptances.
select * replace (coalesce(first_day, date '0001-01-01') as first_day, coalesce(last_day, date '9999-12-31') as last_day)
from acceptances
qualify not bool_or(undone) over (partition by doubt_id order by made_at desc nulls first, row_id desc)
