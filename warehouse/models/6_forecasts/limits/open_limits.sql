-- Each limit and each target of an area in the period under way.
-- Grain: one row per regulation, level, subject_id, period_start, indicator.
-- Rule: A target is named after its indicator. A limit that needs several periods running can fail now only if the
-- earlier ones were above it.
-- Inputs: area_standings, pack_periods, reported_periods, unmarked_incentives, unmarked_regulation_indices,
-- yearly_standings.
-- Empty without: reported_periods where is_under_way.
with under_way as (
    select rule, period_start, period_end, first_day, last_day from pack_periods where is_under_way
),

standings as (
    select
        rule, regulation, level, subject_id, period_start, period_end, first_day, last_day, indicator, value,
        denominator, limit_value, exceeded, is_compared, is_ranked,
        periods_to_fail = 1 or periods_above = periods_to_fail - 1 as can_fail
    from area_standings
    join under_way using (rule, period_start)
    union all by name
    select * exclude (complete, is_under_way, figure, numerator) from yearly_standings where is_under_way
    union all by name
    select
        rule, unmarked_incentives.regulation, scope as level, scope_id as subject_id, period_start,
        under_way.period_end,
        under_way.first_day, under_way.last_day, indicator || '_target' as indicator, result as value, denominator,
        target as limit_value, above(result, target) as exceeded
    from unmarked_incentives
    join under_way using (rule, period_start)
    join (from unmarked_regulation_indices where period_kind = 'year')
        using (rule, period_start, scope, scope_id, indicator)
)

select * replace (coalesce(can_fail, true) as can_fail) from standings
