-- The days on which a customer was connected and that no bill covers.
-- Grain: one row per customer_id, unbilled_from.
-- Rule: Only the stretches that reach the days which value some penalty are kept.
-- Inputs: billed_accounts, customer_terms, irregular_bills, pack_periods.
with gaps as (
    select customer_id, billed_to + 1 as gap_from, period_start - 1 as gap_to
    from irregular_bills
    where period_start > billed_to + 1
),

valued_days as (
    select min(billed_from) as first_valued, max(billed_to) as last_valued from pack_periods
),

every_gap as (
    select * from gaps
    union all
    select customer_id, null, billed_from - 1
    from billed_accounts
    cross join valued_days
    where billed_from > first_valued
    union all
    select customer_id, billed_to + 1, null from billed_accounts cross join valued_days where billed_to < last_valued
    union all
    select distinct customer_id, null, null
    from customer_terms
    anti join (from billed_accounts where billed_from is not null) using (customer_id)
)

select
    customer_id, class_id,
    greatest(gap_from, connected_from, date '0001-01-01') as unbilled_from,
    least(gap_to, valid_to, date '9999-12-31') as unbilled_to
from customer_terms
join every_gap using (customer_id)
where unbilled_from <= unbilled_to
