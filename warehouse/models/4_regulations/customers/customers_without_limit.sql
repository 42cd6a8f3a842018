-- The customers who were interrupted, and whom no limit of a pack with a formula fits.
-- Grain: one row per rule, period_start, customer_id.
-- Rule: What they are owed is unknown. A limit with no figure fits, and exempts them.
-- Inputs: class_continuity, class_limits, customer_terms, pack_periods, packs.
-- Empty without: class_limits where not has_limit.
with unlimited as (
    select class_continuity.*, period_end
    from class_continuity
    join (select rule, class_id, class_from, class_to from class_limits where not has_limit) using (rule, class_id)
    join (select rule, period_start, period_end from pack_periods) using (rule, period_start)
    semi join (from packs where pays_for_limits(formula)) using (rule)
    where last_day between class_from and class_to
)

select unlimited.*, customer_id
from customer_terms
join unlimited using (cohort, class_id)
where last_day between term_from and term_to
