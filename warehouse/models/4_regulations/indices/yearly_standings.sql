-- A pack's yearly indices against the limits that the site gives for them.
-- Grain: one row per regulation, level, subject_id, period_start, indicator.
-- Rule: A district has the limits of the last list that holds it in that year. The settings give those of the
-- normalised indices. A district is not judged in a year in which no list holds it, unless it has customers or outages.
-- Inputs: district_terms, packs, unmarked_regulation_indices.
with years as (
    select unmarked_regulation_indices.*, district_limits, saidi_limit, saifi_limit
    from unmarked_regulation_indices
    join packs using (rule)
    where period_kind = 'year'
),

listed as (
    select
        regulation, period_start, scope_id, bool_or(is_listed) as is_listed,
        arg_max_null(district_terms, (is_listed, term_from)) as district
    from years
    join district_terms on district_id = scope_id and term_from <= last_day and term_to >= first_day
    where district_limits and scope = 'district'
    group by all
),

limited as (
    select
        years.* replace (if(indicator = 'saifi', 'saifi', 'saidi') as indicator), indicator as figure,
        if(indicator = 'saifi', district.saifi_limit, district.saidi_limit_minutes) as limit_value
    from years
    left join listed using (regulation, period_start, scope_id)
    where district_limits and scope = 'district' and indicator in ('saifi', 'saidi_minutes')
        and (is_listed is not false or denominator > 0 or numerator > 0)
    union all
    select *, indicator, if(indicator = 'normalised_saifi', saifi_limit, saidi_limit)
    from years
    where indicator in ('normalised_saifi', 'normalised_saidi_minutes')
)

select
    rule, regulation, scope as level, scope_id as subject_id, period_start, period_end, first_day, last_day, complete,
    is_under_way, indicator, figure, value, numerator, denominator, limit_value, above(value, limit_value) as exceeded
from limited
