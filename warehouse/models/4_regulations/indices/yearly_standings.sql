-- A pack's yearly indices against the limits that the site gives for them.
-- Grain: one row per regulation, level, subject_id, period_start, indicator.
-- Rule: The dataset districts gives each district's limits, and the settings those of the normalised indices.
-- Inputs: districts, packs, regulation_indices.
with years as (
    select regulation_indices.*, district_limits, saidi_limit, saifi_limit
    from regulation_indices
    join packs using (rule)
    where period_kind = 'year'
),

limited as (
    select
        years.* replace (if(indicator = 'saifi', 'saifi', 'saidi') as indicator), indicator as figure,
        if(indicator = 'saifi', districts.saifi_limit, saidi_limit_minutes) as limit_value
    from years
    left join districts on district_id = scope_id
    where district_limits and scope = 'district' and indicator in ('saifi', 'saidi_minutes')
    union all
    select *, indicator, if(indicator = 'normalised_saifi', saifi_limit, saidi_limit)
    from years
    where indicator in ('normalised_saifi', 'normalised_saidi_minutes')
)

select
    rule, regulation, scope as level, scope_id as subject_id, period_start, period_end, first_day, last_day, complete,
    is_under_way, indicator, figure, value, numerator, denominator, limit_value, above(value, limit_value) as exceeded
from limited
