-- The parts of the incentive minutes_saved, as in New Zealand.
-- Grain: one row per rule, period_start, part.
-- Rule: Each minute of normalised SAIDI below the target earns the rate, and each above costs it, up to the limit. A
-- planned minute is worth a share of the rate, up to a multiple of its target.
-- Inputs: packs, unmarked_regulation_indices.
-- Not stored: only incentives reads it.
with terms as (
    select
        rule, period_start, scope, scope_id, indicator, value as result,
        indicator = 'planned_saidi_minutes' as is_planned,
        if(is_planned, 'planned', 'unplanned') as part,
        if(is_planned, planned_target, saidi_target) as target,
        incentive_rate * if(is_planned, planned_rate_share, 1) as rate,
        if(is_planned, planned_cap_targets * planned_target, saidi_limit) as most
    from unmarked_regulation_indices
    join packs using (rule)
    where incentive = 'minutes_saved' and revenue is not null and scope = 'system' and period_kind = 'year'
        and indicator in ('normalised_saidi_minutes', 'planned_saidi_minutes')
)

select
    rule, period_start, part, scope, scope_id, indicator, target, result,
    if(result is null, null, rate * (target - least(result, most))) as earned,
    format(
        'rate * (target - min(result, most)) = {} * ({} - min({}, {}))',
        shown(rate), shown(target), shown(result), shown(most)
    ) as working
from terms
