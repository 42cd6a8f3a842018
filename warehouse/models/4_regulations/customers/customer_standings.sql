-- Each limit of each interrupted customer.
-- Grain: one row per rule, period_start, subject_id, indicator.
-- Rule: A limit is exceeded only above it. A limit that the pack does not set has no row.
-- Inputs: class_continuity, customer_terms, packs.
-- Not stored: it is large, and its readers need few of its rows.
with of_classes as (
    select
        rule, period_start, cohort, class_id, last_day,
        unnest([
            {'indicator': 'interruptions', 'value': interruptions, 'limit_value': interruptions_limit},
            {'indicator': 'hours', 'value': limited_hours, 'limit_value': hours_limit},
            {'indicator': 'longest_hours', 'value': longest_hours, 'limit_value': longest_limit}
        ], recursive := true)
    from class_continuity
)

select
    rule, regulation, 'customer' as level, customer_id as subject_id, period_start, cohort, indicator, value,
    limit_value, above(value, limit_value) as exceeded
from customer_terms
join of_classes using (cohort, class_id)
join (select rule, regulation from packs) using (rule)
where last_day between term_from and term_to and limit_value is not null
