-- The payments under the formula fixed_sums, as in Great Britain.
-- Grain: one row per rule, period_start, cohort, class_id, payment, row_id.
-- Rule: Each sum is multiplied by the year's indexation, and rounded. An interruption pays its sum, and a further one
-- for each whole step that it lasts beyond after_hours. The cap is a multiple of the indexed domestic sum.
-- Inputs: pack_indexations, pack_periods, packs, paid_spans, repeated_spans.
-- Empty without: packs where formula = 'fixed_sums'.
with years as (
    select packs.rule, period_start, coalesce(factor, 1) as factor, sums_rounded_to, repeat_amount, repeat_hours
    from pack_periods
    join packs using (rule)
    left join pack_indexations as given on given.rule = packs.rule and coalesce(given.year = pack_periods.year, true)
    where formula = 'fixed_sums'
),

terms as (
    select
        *,
        to_nearest(payment.amount * factor, sums_rounded_to) as domestic_sum,
        to_nearest(payment.business_amount * factor, sums_rounded_to) as business_sum,
        if(domestic, domestic_sum, coalesce(business_sum, domestic_sum)) as first_sum,
        to_nearest(payment.step_amount * factor, sums_rounded_to) as step_sum,
        floor((minutes / 60 - payment.after_hours) / payment.step_hours + 1e-12) as steps,
        payment.cap_amounts * domestic_sum as most,
        if(steps is null, 'sum', 'sum + steps * step') as symbols,
        if(steps is null, shown(first_sum), format('{} + {} * {}', shown(first_sum), shown(steps), shown(step_sum)))
            as numbers
    from paid_spans
    join years using (rule, period_start)
)

select
    rule, period_start, cohort, class_id, payment.name as payment, row_id, row_ids, started_at, ended_at,
    minutes / 60 as hours, payment.after_hours,
    least(first_sum + coalesce(steps * step_sum, 0), most) as owed,
    if(most is null, symbols || ' = ' || numbers, format('min({}, cap) = min({}, {})', symbols, numbers, shown(most)))
        as working
from terms
union all by name
select
    rule, period_start, cohort, class_id, 'multiple' as payment, row_ids,
    to_nearest(repeat_amount * factor, sums_rounded_to) as owed,
    format('sum for {} interruptions of {} hours or more = {}', interruptions, shown(repeat_hours), shown(owed))
        as working
from repeated_spans
join years using (rule, period_start)
