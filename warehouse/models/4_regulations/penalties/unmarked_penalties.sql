-- What is owed where a limit with a penalty is exceeded, or an interruption earns a payment.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: Each payment is rounded once, half up, and the payments add up. `missing` says why there is no amount.
-- Inputs: customers_over, customers_without_limit, interruption_payments, packs, penalty_cases, valued_cases.
with valued as (
    select * from valued_cases
    union all by name
    select * replace (false as is_estimated, null as kw), lacks_wires_charge as lacks_charge
    from penalty_cases
    join (select rule, regulation, formula, currency from packs) using (rule)
    where not is_over
    union all by name
    select
        rule, regulation, 'customer' as level, customer_id as subject_id, period_start, period_end, formula, currency,
        interruptions, hours, cohort, tariff, true as is_over, false as is_estimated, 'no limit fits' as working,
        true as lacks_limit
    from customers_without_limit
    anti join (from customers_over) using (rule, period_start, customer_id)
    join (select rule, regulation, formula, currency from packs) using (rule)
),

of_interruptions as (
    select
        rule, period_start, 'customer' as level, subject_id, count(*) as payments, min(working) as one_working,
        if(count(amount) = count(*), sum(amount), null) as paid,
        string_agg(payment, ' + ' order by started_at, payment) as names,
        string_agg(coalesce(amount::varchar, '?'), ' + ' order by started_at, payment) as terms
    from interruption_payments
    group by all
)

select
    rule, regulation, level, subject_id, period_start, period_end, ens_kwh, currency,
    to_cents(owed) as limit_amount,
    working as limit_working,
    (if(is_over, limit_amount, 0) + if(payments is null, 0, paid))::decimal(18, 2) as amount,
    case
        when payments is null then working
        when is_over
            then format('{} + {} = {} + {}', valued.formula, names, coalesce(limit_amount::varchar, '?'), terms)
        when payments = 1 then one_working
        else names || ' = ' || terms
    end as formula,
    case
        when amount is not null then null
        when lacks_limit then 'no limit fits'
        when billed_kwh is null and not is_estimated then 'no bills'
        when billed_kwh < 0 then 'credit notes outweigh the bills'
        when valued.formula = 'bill_discount' then 'the bills give no price per kWh'
        when price is null and is_over then 'no price fits'
        when valued.formula = 'wires_charge' then 'the bills give no wires_charge'
        else 'the formula has no value'
    end as missing,
    is_estimated,
    missing is null and not is_estimated and coalesce(has_gap or lacks_charge, false) as lacks_bills,
    interruptions, interruptions_limit, hours, hours_limit, billed_from, billed_to, billed_kwh, kw, price, cohort,
    tariff,
    coalesce(if(level = 'customer', null, energy_voltages), ['LV', 'MV', 'HV']) as billed_voltages
from valued
left join of_interruptions using (rule, period_start, level, subject_id)
