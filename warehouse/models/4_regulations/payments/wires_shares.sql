-- The payments for single interruptions under the formula wires_charge, such as Brazil's DICRI and DISE.
-- Grain: one row per rule, period_start, subject_id, row_id.
-- Rule: All the hours of the interruption are paid, as a share of the period's wires charge. Each payment has the
-- pack's least amount and its cap.
-- Inputs: packs, paid_spans, penalty_cases.
-- Empty without: paid_spans where payment.multiplier is not null.
select
    rule, period_start, subject_id, payment.name as payment, row_id, row_ids, started_at, ended_at,
    minutes / 60 as hours, payment.after_hours,
    wires_share(minutes / 60, month_hours, payment.multiplier, cap, wires_charge, least_amount) as owed,
    wires_working('hours', shown(minutes / 60), month_hours, payment.multiplier, cap, wires_charge, least_amount, owed)
        as working
from penalty_cases
join paid_spans using (rule, period_start, cohort, class_id)
join packs using (rule)
where formula = 'wires_charge'
