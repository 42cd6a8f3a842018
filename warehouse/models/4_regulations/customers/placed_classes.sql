-- Each class of customer, with its district and that district's limits on each day.
-- Grain: one row per class_id, class_from.
-- Rule: A class with no district of its own is in that of its feeder, which can change. So can the limits.
-- Inputs: customer_classes, district_terms, feeder_districts, feeder_terms.
-- Empty without: customer_classes.
with placed as (
    select
        class_id,
        struct_update(class, district_id := coalesce(class.district_id, terms.district_id)) as class,
        coalesce(term_from, date '0001-01-01') as placed_from,
        coalesce(term_to, date '999999-12-31') as placed_to
    from customer_classes
    left join (from feeder_terms semi join feeder_districts on feeder = feeder_id) as terms
        on terms.feeder_id = class.feeder_id and class.district_id is null
)

select
    class_id, class, saidi_limit_minutes, saifi_limit,
    greatest(placed_from, term_from) as class_from,
    least(placed_to, term_to) as class_to
from placed
left join district_terms
    on district_terms.district_id = class.district_id and term_from <= placed_to and term_to >= placed_from
