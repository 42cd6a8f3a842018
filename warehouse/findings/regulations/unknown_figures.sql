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
            when level = 'system' then 'no standard is set, and there are not three complete periods'
            else 'the system has no figure'
        end
    ) as message,
    regulation as subject
from area_standings
where exceeded is null
group by regulation, indicator, level, coalesce(denominator, 0) = 0, value is null
union all by name
select
    'compliance_unknown' as code,
    format(
        '{} cannot judge {} for {:t,} {}, such as {}: {}.',
        regulation, indicator, count(distinct subject_id), plural(count(distinct subject_id), level || '{|s}'),
        min(subject_id),
        case
            when coalesce(denominator, 0) = 0 then 'what it serves is not given'
            when value is null then 'no row gives the figure that it sums'
            when level = 'district'
                then 'districts gives no ' || if(indicator = 'saifi', 'saifi_limit', 'saidi_limit_minutes')
            else 'the settings give no ' || if(indicator = 'normalised_saifi', 'saifi_limit', 'saidi_limit')
        end
    ) as message,
    regulation as subject
from yearly_standings
where exceeded is null
group by regulation, indicator, level, coalesce(denominator, 0) = 0, value is null
