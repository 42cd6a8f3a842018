-- The payments that make up each customer's penalty.
-- Grain: one row per regulation, period_start, subject_id, rule, row_id.
-- Rule: The payment for exceeding a limit is named after the pack's formula. Here `rule` is the payment's name.
-- Inputs: interruption_payments, packs, unmarked_penalties.
-- Not stored: it is large, and only one reader needs it.
with payments as (
    select rule, period_start, subject_id, limit_amount as amount, limit_working as working
    from unmarked_penalties
    where level = 'customer' and limit_working is not null
    union all by name
    select * from interruption_payments
)

select
    regulation, coalesce(payment, formula) as rule, payments.* exclude (rule, payment, working), working as formula,
    array_to_string(row_ids, ' ') as paid_rows
from payments
join packs using (rule)
