-- The penalties under the formula wires_charge, as in Brazil.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: Among the figures that are exceeded, the largest is paid whole, as a share of the wires charge.
-- Inputs: packs, penalty_cases.
-- Not stored: only penalties reads it.
-- Empty without: packs where formula = 'wires_charge'.
with terms as (
    select
        *,
        if(too_long, hours, 0) as by_hours,
        if(too_many, interruptions / interruptions_limit * hours_limit, 0) as by_count,
        if(above(longest_hours, longest_limit), longest_hours, 0) as by_longest,
        greatest(by_hours, by_count, by_longest) as paid_hours
    from penalty_cases
    join (select * exclude (hours_limit) from packs where formula = 'wires_charge') using (rule)
)

select
    * replace (false as is_estimated),
    wires_share(paid_hours, month_hours, price, cap, wires_charge, least_amount) as owed,
    lacks_wires_charge as lacks_charge,
    wires_working(
        case paid_hours when by_hours then 'D' when by_count then 'N / N'' * D''' else 'longest' end,
        case
            when paid_hours = by_hours or paid_hours != by_count then shown(paid_hours)
            else format('{} / {} * {}', shown(interruptions), shown(interruptions_limit), shown(hours_limit))
        end,
        month_hours, price, cap, wires_charge, least_amount, owed
    ) as working
from terms
where is_over
