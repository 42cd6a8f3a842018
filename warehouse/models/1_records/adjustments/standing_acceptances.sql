-- The acceptances that hold.
-- Grain: one row per row_id.
-- Rule: One holds until a later row takes back its doubt, on any of its days. The first and last days of the calendar
-- stand for no bound.
-- Inputs: acceptances.
with bounded as (
    select
        * replace (coalesce(first_day, date '0001-01-01') as first_day,
            coalesce(last_day, date '9999-12-31') as last_day),
        row_number() over (order by made_at nulls first, row_id) as position
    from acceptances
)

select * exclude (position)
from bounded as given
anti join (from bounded where undone) as undoing
    on undoing.doubt_id = given.doubt_id and undoing.position >= given.position
    and undoing.first_day <= given.last_day and undoing.last_day >= given.first_day
