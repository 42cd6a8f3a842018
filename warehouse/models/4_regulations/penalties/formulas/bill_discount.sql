-- The penalties under the formula bill_discount, as in Spain.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: The discount is the larger of those for the hours and for the count. It is at most a share of the bills.
-- Inputs: packs, penalty_cases.
-- Not stored: only penalties reads it.
-- Empty without: packs where formula = 'bill_discount'.
with terms as (
    select
        *,
        coalesce(billed_kw, contracted_kw, kw) as power_kw,
        if(too_long, (hours - hours_limit) * hours_factor, 0) as by_hours,
        if(too_many, hours * (interruptions - interruptions_limit) / count_divisor, 0) as by_count,
        too_long and by_hours >= by_count as hours_decide,
        -- With no energy billed there is no mean price.
        if(mean_price >= 0 and billed_amount >= 0, power_kw * greatest(by_hours, by_count) * mean_price, null)
            as discount
    from penalty_cases
    join (select * exclude (hours_limit) from packs where formula = 'bill_discount') using (rule)
)

select
    * replace (mean_price as price, power_kw as kw),
    if(discount is null, null, least(discount, cap * billed_amount)) as owed,
    lacks_amount as lacks_charge,
    format(
        'min({}, cap * billed) = min({}, {} * {})',
        if(hours_decide, format('P * (D - D'') * {} * p', shown(hours_factor)),
            format('P * D * p * (N - N'') / {}', shown(count_divisor))),
        if(
            hours_decide,
            format('{} * ({} - {}) * {} * {}', shown(power_kw), shown(hours), shown(hours_limit), shown(hours_factor),
                shown(mean_price)),
            format(
                '{} * {} * {} * ({} - {}) / {}',
                shown(power_kw), shown(hours), shown(mean_price), shown(interruptions), shown(interruptions_limit),
                shown(count_divisor)
            )
        ),
        shown(cap), shown(billed_amount)
    ) as working
from terms
