-- Who is near a limit, or over it, in the period under way.
-- Grain: one row per regulation, level, subject_id, period_start, indicator.
-- Rule: A subject is near a limit from the pack's warning_share of it. An area is also listed if its pace so far would
-- take it over.
-- Inputs: area_standings, customer_standings, pack_periods, packs, penalties.
-- Empty without: pack_periods where is_under_way.
with under_way as (
    select rule, period_start, period_end, warning_share, last_day - first_day + 1 as days_gone
    from pack_periods
    join packs using (rule)
    where is_under_way
),

standings as (
    select * from area_standings
    union all by name
    select * from customer_standings
)

select
    standings.regulation, level, subject_id, period_start, indicator, value, limit_value, exceeded,
    ratio(value, limit_value) as share_of_limit,
    if(level = 'customer', null, value * (under_way.period_end - period_start + 1) / days_gone) as projected_value,
    amount as amount_so_far,
    currency
from standings
join under_way using (rule, period_start)
left join penalties using (rule, level, subject_id, period_start)
where (value > 0 and reaches(value, warning_share * limit_value)) or above(projected_value, limit_value)
