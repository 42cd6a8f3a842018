-- Limits that cannot be judged.
with unjudged as (
    select
        regulation, level, subject_id, indicator, value, denominator,
        case level
            when 'system' then 'no standard is set, and there are not three complete periods'
            else 'the system has no figure'
        end as why_no_limit
    from area_standings
    where exceeded is null
    union all
    select
        regulation, level, subject_id, indicator, value, denominator,
        case level
            when 'district' then 'districts gives no ' || if(indicator = 'saifi', 'saifi_limit', 'saidi_limit_minutes')
            else 'the settings give no ' || if(indicator = 'normalised_saifi', 'saifi_limit', 'saidi_limit')
        end
    from yearly_standings
    where exceeded is null
)

select
    'compliance_unknown' as code,
    format(
        '{} cannot judge {} for {:t,} {}, such as {}: {}.',
        regulation, indicator, count(distinct subject_id), plural(count(distinct subject_id), level || '{|s}'),
        min(subject_id),
        case
            when indicator = 'p80' then 'no municipality has a TIEPI'
            when coalesce(denominator, 0) = 0 then 'what it serves is not given'
            when value is null then 'no row gives the figure that it sums'
            else why_no_limit
        end
    ) as message,
    regulation as subject
from unjudged
group by regulation, indicator, level, coalesce(denominator, 0) = 0, value is null, why_no_limit
