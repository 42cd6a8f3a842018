-- What each customer is paid for single interruptions, and for repeated ones.
-- Grain: one row per rule, period_start, subject_id, payment, row_id.
-- Rule: Each payment is rounded by itself.
-- Inputs: current_outages, customers_over, fixed_sums, pack_payments, packs, paid_spans, wires_shares.
-- Empty without: packs where formula = 'fixed_sums'; pack_payments.
with payments as (
    select fixed_sums.* exclude (cohort, class_id), customer_id as subject_id
    from customers_over
    join fixed_sums using (rule, period_start, cohort, class_id)
    union all by name
    select * from wires_shares
),

tickets as (
    select row_id, event_id from current_outages semi join paid_spans using (row_id)
)

select payments.* exclude (owed), event_id, to_cents(owed) as amount
from payments
left join tickets using (row_id)
