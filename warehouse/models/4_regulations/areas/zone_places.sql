-- Where each load point lies in each period, for the packs that judge zones.
-- Grain: one row per rule, period_start, load_point_id.
-- Rule: A load point lies where it says itself at the end of the period, or else where most of its customers then were.
-- Its kVA is the mean over the period.
-- Inputs: customers, feeder_terms, pack_limits, pack_periods, packs, point_terms.
-- Empty without: pack_limits where level = 'zone'.
with judged as (
    select rule, period_start, first_day, last_day
    from pack_periods
    semi join (from pack_limits where level = 'zone') using (rule)
),

stays as (
    select
        load_point_id, {'area': area, 'province': province, 'municipality': municipality} as place,
        valid_from, valid_to, count(*) as customers
    from customers
    group by all
),

places as (
    select
        rule, period_start, load_point_id, place, sum(customers) as ever,
        sum(if(shared_days(valid_from, valid_to, first_day, last_day) > 0, customers, 0)) as in_period
    from stays
    cross join judged
    group by all
),

usual as (
    select rule, period_start, load_point_id, arg_min(place, (-in_period, -ever, place)) as place
    from places
    group by all
),

points as (
    select
        rule, period_start, last_day, load_point_id,
        arg_max(point, term_from) as point,
        exact_sum(kva * (shared_days(term_from, term_to, first_day, last_day) / (last_day - first_day + 1))) as kva
    from (from point_terms where is_listed) as point
    join judged on term_from <= last_day and term_to >= first_day
    group by rule, period_start, last_day, load_point_id
),

placed as (
    select
        rule, regulation, period_start, load_point_id, points.kva,
        coalesce(point.area, place.area, feeder_terms.area, 'urban') as area,
        coalesce(point.province, place.province) as province,
        coalesce(point.municipality, place.municipality) as municipality
    from points
    join (select rule, regulation from packs) using (rule)
    left join usual using (rule, period_start, load_point_id)
    left join feeder_terms on feeder_terms.feeder_id = point.feeder_id and last_day between term_from and term_to
)

select *, concat_ws('/', province, area) as zone_id, zone_id || '/' || municipality as municipality_id from placed
