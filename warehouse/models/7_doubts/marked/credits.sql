-- What is due to customers.
-- Grain: one row per credit_id.
-- Rule: A penalty is due if it is above zero and not provisional.
-- Inputs: penalties.
-- Not stored: it is large, and only one reader needs it.
select
    concat_ws('/', regulation, period_start, subject_id) as credit_id,
    subject_id as customer_id, regulation, period_start, period_end, amount, currency
from penalties
where level = 'customer' and amount > 0 and not provisional
