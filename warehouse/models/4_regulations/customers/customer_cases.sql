-- All that a customer's penalty is worked out from.
-- Grain: one row per rule, period_start, subject_id.
-- Rule: The energy is that of the days which value the penalty. Without bills, the customer has an equal share of the
-- load point's kVA.
-- Inputs: billed_sums, customer_charges, customer_terms, customers_over, pack_periods, packs, penalised_spans,
-- point_terms, unbilled_stretches.
-- Not stored: it is large, and only one reader needs it.
with point_sizes as (
    select
        rule, period_start, first_day, last_day, load_point_id,
        exact_sum(kva * (shared_days(term_from, term_to, first_day, last_day) / (last_day - first_day + 1))) as kva
    from point_terms
    join (from pack_periods semi join (from packs where load_factor is not null) using (rule))
        on term_from <= last_day and term_to >= first_day
    group by all
),

sharers as (
    select rule, period_start, load_point_id, any_value(kva) / count(distinct customer_id) as kva
    from customer_terms
    join point_sizes using (load_point_id)
    where shared_days(connected_from, valid_to, first_day, last_day) > 0
    group by all
),

minutes as (
    select
        rule, period_start, cohort, tariff, interruptions_limit, hours_limit,
        exact_sum(shaped_minutes) as shaped_minutes
    from penalised_spans
    group by all
),

energy as (
    select customer_id, billed_from, billed_to, kwh
    from billed_sums
    semi join customers_over using (customer_id, billed_from, billed_to)
),

gaps as (
    select distinct customer_id, billed_from, billed_to, needs_bills, true as has_gap
    from customers_over
    join unbilled_stretches using (customer_id)
    where needs_bills and unbilled_from <= billed_to and unbilled_to >= billed_from
)

select
    over_limit.* exclude (
        customer_id, load_point_id, customer_row_id, limited_hours, by_money, needs_bills, billed_from, billed_to
    ),
    if(needs_bills, billed_from, null) as billed_from,
    if(needs_bills, billed_to, null) as billed_to,
    charges.* exclude (customer_id, billed_from, billed_to, by_money, billed_kwh),
    'customer' as level,
    customer_id as subject_id,
    case when by_money then charges.billed_kwh when needs_bills then energy.kwh end as billed_kwh,
    has_gap, shaped_minutes, kva
from customers_over as over_limit
left join energy using (customer_id, billed_from, billed_to)
left join (select *, true as by_money from customer_charges) as charges
    using (customer_id, billed_from, billed_to, by_money)
left join gaps using (customer_id, billed_from, billed_to, needs_bills)
left join sharers using (rule, period_start, load_point_id)
left join minutes
    on minutes.rule = over_limit.rule and minutes.period_start = over_limit.period_start
    and minutes.cohort = over_limit.cohort and minutes.tariff is not distinct from over_limit.tariff
    and minutes.interruptions_limit is not distinct from over_limit.interruptions_limit
    and minutes.hours_limit is not distinct from over_limit.hours_limit
