-- The cohorts that were interrupted often enough to earn the payment for repeated interruptions.
-- Grain: one row per rule, period_start, cohort, class_id.
-- Rule: The interruptions that count are those of repeat_hours or more that earned no payment of their own.
-- Inputs: customer_spans, customer_terms, packs, paid_spans.
-- Empty without: packs where repeat_amount is not null.
with long_spans as materialized (
    select rule, period_start, cohort, row_id, row_ids, repeat_interruptions
    from customer_spans
    join packs using (rule)
    where counted and repeat_amount is not null and reaches(minutes, repeat_hours * 60)
    qualify count(*) over (partition by rule, period_start, cohort) >= repeat_interruptions
)

select rule, period_start, cohort, class_id, count(*) as interruptions, list_sort(flatten(list(row_ids))) as row_ids
from (select distinct cohort, class_id from customer_terms semi join long_spans using (cohort))
join long_spans using (cohort)
anti join paid_spans using (rule, cohort, class_id, row_id)
group by rule, period_start, cohort, class_id, repeat_interruptions
having count(*) >= repeat_interruptions
