-- The customers to whom a penalty is owed.
-- Grain: one row per rule, period_start, customer_id.
-- Rule: A customer is owed one if any limit is exceeded and the pack has a formula, or if an interruption earns a
-- payment of its own. Their class is that of their last version in the period.
-- Inputs: class_continuity, customer_terms, pack_periods, packs, paid_spans, repeated_spans.
with paid as (
    select rule, period_start, cohort, class_id, true as is_paid from paid_spans
    union
    select rule, period_start, cohort, class_id, true from repeated_spans
),

owed as (
    select * exclude (last_day, is_paid) replace (coalesce(is_over, false) as is_over)
    from (
        select *
        from class_continuity
        left join paid using (rule, period_start, cohort, class_id)
        where is_over or is_paid
        union all by name
        select * from paid anti join class_continuity using (rule, period_start, cohort, class_id)
    )
)

select
    owed.*, customer_id, load_point_id, contracted_kw, customer_terms.row_id as customer_row_id, billed_from, billed_to,
    goes_by_money(formula) as by_money, by_money or goes_by_energy(formula) as needs_bills
from customer_terms
join owed using (cohort, class_id)
join pack_periods using (rule, period_start)
join (select rule, formula from packs) using (rule)
where last_day between term_from and term_to and formula != 'none'
