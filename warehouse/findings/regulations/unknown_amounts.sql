-- Penalties that have no amount, or that rest on incomplete billing.
with doubted as materialized (
    select
        regulation, level, subject_id, period_start, period_end, billed_from, billed_to, missing,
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

said as (
    select
        regulation, level, period_start, caveat,
        if(missing is null, 'penalty_on_incomplete_billing', 'penalty_without_amount') as code,
        concat(
            format(
                plural(count(*), '{:t,} {} {penalty|penalties} of {} from {} {}.'),
                count(*), level, regulation, period_start,
                plural(count(*), case
                    when missing is not null then '{has|have} no amount: ' || missing
                    when caveat like '%estimated%' then '{is|are} estimated from kVA, since there are no bills'
                    else '{rests|rest} on incomplete billing'
                end)
            ),
            format(
                ' Billing is needed from {} to {}, for {}{}.', min(billed_from), max(billed_to),
                array_to_string(min(subject_id, 5), ', '), if(count(*) > 5, ' and others', '')
            )
        ) as message,
        min(subject_id) as subject,
        concat_ws(' ', level, period_start, caveat, members(subject_id)) as key
    from doubted
    group by regulation, level, period_start, caveat, missing
)

select
    code, message, 'billing' as dataset, subject, key, regulation, level, caveat,
    period_start as first_day, period_end as last_day,
    if(level = 'customer', subject_id, null) as customer_id,
    if(level = 'feeder', subject_id, null) as feeder_id
from doubted
join said using (regulation, level, period_start, caveat)
