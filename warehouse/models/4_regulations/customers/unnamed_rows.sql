-- The counted rows that put customers off without saying which.
-- Grain: one row per rule, row_id.
-- Rule: Such a row makes the penalties of its period provisional, since it may have reached anyone.
-- Inputs: current_outages, hits, pack_payments, pack_rows, packs, stated_spans, years_without_notices.
with unnamed as (
    select row_id
    from hits
    where not is_customer_cohort(cohort, load_points) and customers is distinct from 0
    union
    select row_id from stated_spans where not reaches_someone and named is distinct from 'customer'
)

select rule, period_start, row_id
from pack_rows
semi join unnamed using (row_id)
anti join (from current_outages where customers = 0) using (row_id)
semi join (from packs where judges_customers) using (rule)
anti join (select rule, period_start, 'no_notice' as occasion from years_without_notices)
    using (rule, period_start, occasion)
where in_force and (
    left_out is null or (rule, occasion) in (select (rule, occasion) from pack_payments where occasion is not null)
)
