-- The outage rows that count, each with what its event as a whole was.
-- Grain: one row per row_id.
-- Rule: A row counts if it is closed and starts within the observed window. Of a customer, a load point and a device,
-- the narrowest that it names says who was off.
-- Inputs: assets, events, interruptions, observed.
-- Not stored: it is large, and cheap to work out again.
with of_several_steps as (
    select event_key, minutes, component_class, weather from events where steps > 1
)

select
    interruptions.*,
    customers is not null or customer_minutes is not null as stated,
    case
        when customer_id is not null then 'customer'
        when load_point_id is not null then 'load_point'
        when device_id is not null then 'device'
    end as named,
    coalesce(whole.component_class, interruptions.component_class, assets.component_class) as event_class,
    coalesce(whole.weather, interruptions.weather) as event_weather,
    if(whole.event_key is null, duration_minutes, whole.minutes) as event_minutes
from interruptions
left join of_several_steps as whole using (event_key)
left join (select component_id as asset_id, component_class, term_from, term_to from assets) as assets
    on asset_id = component_id and local_day between term_from and term_to
where ended_at is not null
    and local_day between (select first_day from observed) and (select last_day from observed)
