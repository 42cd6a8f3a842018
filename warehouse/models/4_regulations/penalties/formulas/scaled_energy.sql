-- The penalties under the formula scaled_energy, as in Peru.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: The energy not supplied is multiplied by a factor E. Each term of E counts only if it is positive.
-- Inputs: packs, penalty_cases.
-- Not stored: only penalties reads it.
-- Empty without: packs where formula = 'scaled_energy'.
with terms as (
    select
        *,
        coalesce(above(longest_forced_hours, long_hours), false) as is_long,
        coalesce(is_long and long_base_hours > hours_limit, false) as has_base,
        if(is_long, 3, 1) as divisor
    from penalty_cases
    join (select * exclude (hours_limit) from packs where formula = 'scaled_energy') using (rule)
)

select
    *,
    if(period_hours > unweighted_hours, kwh * hours / (period_hours - unweighted_hours), null) as ens_kwh,
    price * ens_kwh * (
        1
        + if(too_many, (interruptions - interruptions_limit) / interruptions_limit, 0)
        + if(has_base, (long_base_hours - hours_limit) / hours_limit, 0)
        + if(too_long, (hours - hours_limit) / (divisor * hours_limit), 0)
    ) as owed,
    format(
        'price * (1{}{}{}) * kWh * D / (hours in the period - hours off) = {} * (1{}{}{}) * {} * {} / ({} - {})',
        if(too_many, ' + (N - N'') / N''', ''),
        if(has_base, format(' + ({} - D'') / D''', shown(long_base_hours)), ''),
        if(too_long, ' + (D - D'') / D''' || if(is_long, ' / 3', ''), ''),
        shown(price),
        if(too_many, format(' + ({0} - {1}) / {1}', shown(interruptions), shown(interruptions_limit)), ''),
        if(has_base, format(' + ({0} - {1}) / {1}', shown(long_base_hours), shown(hours_limit)), ''),
        if(too_long, format(' + ({0} - {1}) / {1}{2}', shown(hours), shown(hours_limit), if(is_long, ' / 3', '')), ''),
        shown(kwh), shown(hours), period_hours, shown(unweighted_hours)
    ) as working
from terms
