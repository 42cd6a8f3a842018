-- The system, and each substation, feeder and phase that has indices.
-- Grain: one row per scope, scope_id.
-- Rule: A place is known if a dataset or a counted outage row names it.
-- Inputs: assets, by_scope, customer_stays, feeder_terms, named_in_outages, point_terms.
with places as (
    select null::varchar as feeder_id, null::varchar as phase
    union select feeder_id, null from feeder_terms
    union select feeder_id, phase from point_terms
    union select feeder_id, null from customer_stays
    union select feeder_id, null from assets
    union select name, phase from named_in_outages where what = 'feeder' and is_counted
),

placed as (
    select places.*, substation from places left join feeder_terms using (feeder_id)
)

select distinct scope, scope_id from by_scope('placed')
