-- Penalties that have no amount or rest on incomplete billing, and limits that cannot be judged.
with doubted as (
    select
        *,
        case
            when missing is not null then '{has|have} no amount: ' || missing
            when caveat like '%estimated%' then '{is|are} estimated from kVA, since there are no bills'
            when caveat like '%billing is incomplete%' then '{rests|rest} on incomplete billing'
        end as trouble
    from penalties
),

unjudged as (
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
    if(missing is null, 'penalty_on_incomplete_billing', 'penalty_without_amount') as code,
    format(
        plural(count(*), '{:t,} {} {penalty|penalties} of {} from {} {}. Billing is needed from {} to {}, for {}{}.'),
        count(*), level, regulation, period_start, plural(count(*), trouble), billed_from, billed_to,
        array_to_string(min(subject_id, 5), ', '), if(count(*) > 5, ' and others', '')
    ) as message,
    'billing' as dataset,
    min(subject_id) as subject
from doubted
where trouble is not null
group by regulation, level, period_start, trouble, missing, billed_from, billed_to
union all by name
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
