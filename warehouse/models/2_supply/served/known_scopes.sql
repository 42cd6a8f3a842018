-- The system, and each substation, feeder, phase and district that has indices.
-- Grain: one row per scope, scope_id.
-- Rule: A place is known if a dataset or a counted outage row names it.
-- Inputs: assets, by_scope, customer_stays, district_terms, feeder_terms, named_in_outages, point_terms.
with places as (
    select null::varchar as feeder_id, null::varchar as phase, null::varchar as district_id
    union select feeder_id, null, district_id from feeder_terms
    union select feeder_id, phase, district_id from point_terms
    union select feeder_id, null, district_id from customer_stays
    union select feeder_id, null, null from assets
    union select null, null, district_id from district_terms
    union select name, phase, null from named_in_outages where what = 'feeder' and is_counted
    union select null, null, name from named_in_outages where what = 'district' and is_counted
),

placed as (
    select places.*, substation from places left join feeder_terms using (feeder_id)
)

select distinct scope, scope_id from by_scope('placed')
