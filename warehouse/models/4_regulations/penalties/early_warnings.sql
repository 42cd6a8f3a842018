-- Who is near a limit or a target, or over it, in the period under way.
-- Grain: one row per regulation, level, subject_id, period_start, indicator.
-- Rule: A subject is near a limit from the pack's warning_share of it. An area is also listed if its pace so far would
-- take it over.
-- Inputs: area_standings, customer_standings, incentives, pack_periods, packs, penalties, reported_periods,
-- yearly_standings.
-- Empty without: reported_periods where is_under_way.
with of_periods as (
    select standings.*, under_way.period_end, first_day, last_day, amount
    from (select * from area_standings union all by name select * from customer_standings) as standings
    join (from pack_periods where is_under_way) as under_way using (rule, period_start)
    left join penalties using (rule, level, subject_id, period_start)
),

standings as (
    select * from of_periods
    union all by name
    select * from yearly_standings where is_under_way
    union all by name
    select
        rule, incentives.regulation, scope as level, scope_id as subject_id, period_start, incentives.period_end,
        first_day, last_day, indicator || '_target' as indicator, result as value, target as limit_value,
        above(result, target) as exceeded
    from incentives
    join (from pack_periods where is_under_way) using (rule, period_start)
)

select
    standings.regulation, level, subject_id, period_start, indicator, value, limit_value, exceeded,
    ratio(value, limit_value) as share_of_limit,
    if(level = 'customer', null, value * (period_end - period_start + 1) / (last_day - first_day + 1))
        as projected_value,
    amount as amount_so_far,
    if(amount is null, null, currency) as currency
from standings
join packs using (rule)
where (value > 0 and reaches(value, warning_share * limit_value)) or above(projected_value, limit_value)
