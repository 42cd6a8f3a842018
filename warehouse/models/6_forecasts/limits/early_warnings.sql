-- Who is near a limit or a target, or over it, in the period under way.
-- Grain: one row per regulation, level, subject_id, period_start, indicator.
-- Rule: A subject is near a limit from the pack's warning_share of it. An area is also listed if its pace so far would
-- take it over, or if its chance of going over is at least one in five.
-- Inputs: customer_standings, limit_chances, pack_periods, packs, reported_periods, unmarked_penalties.
-- Empty without: reported_periods where is_under_way.
with standings as (
    select * from limit_chances
    union all by name
    select * from customer_standings semi join (from pack_periods where is_under_way) using (rule, period_start)
)

select
    standings.regulation, level, subject_id, period_start, indicator, value, limit_value, exceeded, chance_of_exceeding,
    ratio(value, limit_value) as share_of_limit,
    value * (standings.period_end - period_start + 1) / days_observed as projected_value,
    amount as amount_so_far,
    penalties.currency
from standings
join (select rule, warning_share from packs) using (rule)
join (select rule, period_start, days_observed from pack_periods) using (rule, period_start)
left join (from unmarked_penalties semi join (from pack_periods where is_under_way) using (rule, period_start))
    as penalties using (rule, level, subject_id, period_start)
where (value > 0 and reaches(value, warning_share * limit_value)) or above(projected_value, limit_value)
    or chance_of_exceeding >= 0.2
