-- The first day on which the same records would give other tables, only because time has passed.
-- Grain: one row.
-- Rule: The window, the silence of a feed and the predictions depend on the date.
-- Inputs: components, customers, observed, record_days, settings.
with changes as (
    select unnest([last_day(last_record) + 1, last_record + silent_days + 1]) as day
    from observed
    cross join settings
    where observed_to is null
    union all
    select today + 1 from settings where observed_to > today
    union all
    select local_day from record_days
    union all
    -- Prediction takes the network and the customers of the day.
    select unnest([in_service_from, in_service_to + 1]) from components where from_node is not null
    union all
    select unnest([valid_from, valid_to + 1]) from customers where load_point_id is not null
)

select min(day) as day from changes cross join settings where day > today
