-- The interruptions that earn a payment, for each class of customer in their cohort.
-- Grain: one row per rule, cohort, class_id, row_id.
-- Rule: The first payment that fits the occasion, the event, the customer and the limit of their district decides, even
-- if the interruption is too short to earn it.
-- Inputs: customer_terms, pack_payments, packs, payable_spans, placed_classes.
-- Empty without: pack_payments.
with candidates as (
    select payable_spans.*, class_id, class, saidi_limit_minutes / 60 as district_hours
    from (select distinct cohort, class_id from customer_terms semi join payable_spans using (cohort))
    join payable_spans using (cohort)
    join placed_classes using (class_id)
    where local_day between class_from and class_to
),

decided as (
    select candidates.* exclude (class, occasions), class.domestic, payment
    from candidates
    join packs using (rule)
    join pack_payments as payment using (rule)
    where fits_customer(payment, class)
        and if(occasion is null, is_counted, list_contains(occasions, occasion))
        and (payment.event_customers is null or coalesce(candidates.event_customers >= payment.event_customers, false))
        and (district_hours_above is null or coalesce(above(district_hours, district_hours_above), false))
        and (occasion is distinct from 'emergency' or coalesce(local_day >= emergency_from, true))
    qualify position = min(position) over (partition by rule, cohort, class_id, row_id)
)

select * from decided where above(minutes, payment.after_hours * 60)
