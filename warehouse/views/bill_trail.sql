with points as (
    select
        load_point_id, feeder_id,
        case when row_number() over in_order > 1 then valid_from end as point_from,
        lead(valid_from) over in_order - 1 as point_to
    from load_points_history
    window in_order as (partition by load_point_id order by valid_from nulls first)
),

versions as (
    select
        customer_id, voltage, coalesce(customers.feeder_id, points.feeder_id) as feeder_id,
        greatest(valid_from, point_from) as first_day
    from customers
    left join points using (load_point_id)
    where coalesce(greatest(valid_from, point_from) <= least(valid_to, point_to), true)
),

terms as (
    select
        customer_id, voltage, feeder_id,
        case when row_number() over in_order > 1 then first_day end as term_from,
        lead(first_day) over in_order - 1 as term_to
    from versions
    window in_order as (partition by customer_id order by first_day nulls first)
),

shares as (
    select
        regulation, level, subject_id, penalties.period_start, row_id,
        least(billing.period_end, billed_to) - greatest(billing.period_start, billed_from) + 1 as days
    from penalties
    join billing on customer_id = subject_id
    where level = 'customer'
    union all
    select
        regulation, level, subject_id, penalties.period_start, row_id,
        least(billing.period_end, billed_to, term_to) - greatest(billing.period_start, billed_from, term_from) + 1
    from billing
    left join terms using (customer_id)
    join penalties on level = 'system' or (level = 'feeder' and subject_id = feeder_id)
    where billed_voltages is null or list_contains(billed_voltages, coalesce(voltage, 'LV'))
),

summed as (
    select regulation, level, subject_id, period_start, row_id, sum(days)::bigint as days
    from shares
    where days > 0
    group by all
)

select
    summed.*, billing.customer_id, billing.period_start as bill_from, billing.period_end as bill_to,
    summed.days / (billing.period_end - billing.period_start + 1) as share,
    case when not is_credit_note then 0 else billing.kwh end * share as kwh,
    amount * share as amount, wires_charge * share as wires_charge,
    billed_kw, source_file, source_sheet, source_row
from summed
join billing on billing.row_id = summed.row_id
left join negative_bills
    on negative_bills.customer_id = billing.customer_id and negative_bills.period_start = billing.period_start
