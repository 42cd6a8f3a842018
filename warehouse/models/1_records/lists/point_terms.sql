-- What each load point was on each day.
-- Grain: one row per load_point_id, term_from.
-- Rule: On a day when no list has it, it keeps its place, and its count, kVA and load are unknown.
-- Inputs: load_points_history, terms_of.
-- Empty without: load_points_history.
select
    * replace (
        if(is_listed, customers, null) as customers,
        if(is_listed, kva, null) as kva,
        if(is_listed, average_kw, null) as average_kw
    ),
    count(feeder_id) over all_terms = count(*) over all_terms as has_feeder,
    min(feeder_id) over all_terms = max(feeder_id) over all_terms as keeps_feeder,
    count(district_id) over all_terms = count(*) over all_terms
        and min(district_id) over all_terms = max(district_id) over all_terms as keeps_district
from terms_of('load_points_history')
window all_terms as (partition by load_point_id)
