-- The parts of the incentive district_targets, as in Australia.
-- Grain: one row per rule, period_start, part.
-- Rule: Each minute and each interruption below a district's target earns its percent of the revenue, and each above
-- costs it. A district that has customers and no target has parts with no amount, so that the total is not too small.
-- Inputs: pack_targets, packs, reported_periods, unmarked_regulation_indices.
-- Not stored: only incentives reads it.
with years as (
    select rule, period_start, revenue
    from reported_periods
    join packs using (rule)
    where incentive = 'district_targets' and revenue is not null and period_kind = 'year'
),

results as (
    select rule, period_start, scope_id as district_id, indicator, value as result, numerator, denominator
    from unmarked_regulation_indices
    semi join years using (rule, period_start)
    where scope = 'district' and period_kind = 'year' and indicator in ('saifi', 'saidi_minutes')
),

targets as (
    select
        rule, period_start, district_id, unnest(['saifi', 'saidi_minutes']) as indicator,
        unnest([saifi, saidi]) as target, unnest([saifi_rate, saidi_rate]) as rate
    from pack_targets
    join years using (rule)
)

select
    rule, period_start, district_id || if(indicator = 'saifi', ' saifi', ' saidi') as part,
    'district' as scope, district_id as scope_id, indicator, target, result,
    revenue * rate / 100 * (target - result) as earned,
    format(
        'revenue * rate / 100 * (target - result) = {} * {} / 100 * ({} - {})',
        shown(revenue), shown(rate), shown(target), shown(result)
    ) as working
from targets
full join (from results where numerator is distinct from 0 or denominator > 0)
    using (rule, period_start, district_id, indicator)
join years using (rule, period_start)
