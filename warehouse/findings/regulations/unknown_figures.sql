-- Limits that cannot be judged.
with unjudged as (
    select
        regulation, level, subject_id, indicator, value, denominator,
        case level
            when 'system' then message.no_standard()
            else message.no_system_figure()
        end as why_no_limit
    from area_standings
    where exceeded is null
    union all
    select
        regulation, level, subject_id, indicator, value, denominator,
        case level
            when 'district' then
                message.districts_lack_limit(setting := if(indicator = 'saifi', 'saifi_limit', 'saidi_limit_minutes'))
            else
                message.settings_lack_limit(setting := if(indicator = 'normalised_saifi', 'saifi_limit', 'saidi_limit'))
        end
    from yearly_standings
    where exceeded is null
)

select
    'compliance_unknown' as code,
    message.compliance_unknown(
        regulation := regulation, indicator := indicator, subjects := count(distinct subject_id),
        level := counted_word(count(distinct subject_id), level), example := min(subject_id),
        why := case
            when indicator = 'p80' then message.no_tiepi()
            when coalesce(denominator, 0) = 0 then message.served_unknown()
            when value is null then message.no_summed_figure()
            else why_no_limit
        end
    ) as message,
    regulation as subject
from unjudged
group by regulation, indicator, level, coalesce(denominator, 0) = 0, value is null, why_no_limit
