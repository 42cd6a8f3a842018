-- The system, and each substation, feeder and phase that has indices.
-- Grain: one row per scope, scope_id.
-- Rule: A place is known if a dataset or a counted outage row names it.
-- Inputs: assets, by_scope, customer_stays, feeders, load_points, named_in_outages.
with places as (
    select null::varchar as feeder_id, null::varchar as phase
    union select feeder_id, null from feeders
    union select feeder_id, phase from load_points
    union select feeder_id, null from customer_stays
    union select feeder_id, null from assets
    union select name, phase from named_in_outages where what = 'feeder' and is_counted
)

select distinct scope, scope_id from by_scope('places')
