-- Each version of each customer, with its class, its cohort and the days on which it decides the limits.
-- Grain: one row per customer_id, term_from.
-- Rule: A version is stretched to meet the next one, so that every day has one.
-- Inputs: cohorts, customer_classes, customer_versions, customers, point_terms.
-- Empty without: cohorts.
with dated as (
    select customer_id from customers where valid_from is not null
    union
    select customer_id
    from customers
    semi join (from point_terms where term_from > date '0001-01-01') using (load_point_id)
),

successive as (
    select
        row_id, connected_from as began,
        if(row_number() over in_order = 1, null, connected_from) as since,
        lead(connected_from) over in_order - 1 as until
    from customer_versions
    semi join dated using (customer_id)
    window in_order as (partition by customer_id order by connected_from nulls first)
)

select
    customer_id, versions.row_id, cohort, class_id, versions.load_point_id, contracted_kw, connected_from, valid_to,
    coalesce(since, date '0001-01-01') as term_from,
    coalesce(until, date '999999-12-31') as term_to
from customer_versions as versions
join cohorts using (customer_id)
join customer_classes
    on class.voltage = voltage and class.area = area and class.size = size and class.domestic = domestic
    and class.tariff is not distinct from tariff
    and class.province is not distinct from province
    and class.municipality is not distinct from municipality
    and class.feeder_id is not distinct from feeder_id
    and class.district_id is not distinct from district_id
left join successive on successive.row_id = versions.row_id and began is not distinct from connected_from
