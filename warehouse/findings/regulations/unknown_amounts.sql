-- Penalties that have no amount, or that rest on incomplete billing.
with doubted as materialized (
    select
        regulation, level, subject_id, period_start, period_end, billed_from, billed_to, missing, is_estimated,
        case
            when missing is not null then missing
            when is_estimated then 'no bills, so kW is estimated from kVA'
            else 'billing is incomplete'
        end as caveat
    from unmarked_penalties
    where missing is not null or is_estimated or lacks_bills
    union all by name
    -- Where a customer has a payment, it is known. What a limit would add to it is not.
    select
        regulation, 'customer' as level, customer_id as subject_id, period_start, period_end,
        'no limit fits' as missing, 'no limit fits' as caveat
    from customers_without_limit
    semi join customers_over using (rule, period_start, customer_id)
    join (select rule, regulation from packs) using (rule)
),

grouped as (
    select
        regulation, level, period_start, caveat, missing, count(*) as penalties, bool_or(is_estimated) as is_estimated,
        min(billed_from) as billed_from, max(billed_to) as billed_to, min(subject_id) as subject,
        array_to_string(min(subject_id, 5), ', ') as examples,
        concat_ws(' ', level, period_start, caveat, members(subject_id)) as key
    from doubted
    group by regulation, level, period_start, caveat, missing
),

said as (
    select
        regulation, level, period_start, caveat, subject, key,
        if(missing is null, 'penalty_on_incomplete_billing', 'penalty_without_amount') as code,
        message.about_penalties(
            penalties := penalties, level := level, regulation := regulation, day := period_start,
            what := case
                when missing is not null then message.penalty_without_amount(penalties := penalties, missing := missing)
                when is_estimated then message.penalty_estimated(penalties := penalties)
                else message.penalty_on_incomplete_billing(penalties := penalties)
            end,
            more := if(
                billed_from is null or billed_to is null, message.nothing_more(),
                message.billing_needed(
                    first_day := billed_from, last_day := billed_to,
                    subjects := if(
                        penalties > 5, message.and_others(names := examples), message.verbatim(text := examples)
                    )
                )
            )
        ) as message
    from grouped
)

select
    code, message, 'billing' as dataset, subject, key, regulation, level, caveat,
    period_start as first_day, period_end as last_day,
    if(level = 'customer', subject_id, null) as customer_id,
    if(level = 'feeder', subject_id, null) as feeder_id
from doubted
join said using (regulation, level, period_start, caveat)
