-- The district of each feeder that has one, and on which days.
-- Grain: one row per feeder, district_from.
-- Rule: It is the district of whatever lies on the feeder and has none of its own.
-- Inputs: feeder_terms.
select feeder_id as feeder, district_id as feeder_district, term_from as district_from, term_to as district_to
from feeder_terms
where district_id is not null
