-- Each class of customer, with its district on each day.
-- Grain: one row per class_id, class_from.
-- Rule: A class with no district of its own is in that of its feeder, which can change.
-- Inputs: customer_classes, feeder_districts, feeder_terms.
select
    class_id,
    struct_update(class, district_id := coalesce(class.district_id, terms.district_id)) as class,
    coalesce(term_from, date '0001-01-01') as class_from,
    coalesce(term_to, date '999999-12-31') as class_to
from customer_classes
left join (from feeder_terms semi join feeder_districts on feeder = feeder_id) as terms
    on terms.feeder_id = class.feeder_id and class.district_id is null
