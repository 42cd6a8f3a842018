-- Each area against each of its limits.
-- Grain: one row per rule, level, subject_id, period_start, indicator.
-- Rule: A fixed limit is broken above it. A limit that compares feeders or municipalities is broken only after several
-- periods running, of which an incomplete one is never part.
-- Inputs: area_values, pack_periods, packs, zone_places.
-- Empty without: area_values.
with numbered as (
    select *, dense_rank() over (partition by rule order by period_start) as period_number
    from area_values
    where is_judged
),

standards as (
    select rule, indicator, if(count(value) = 3, exact_mean(value), null) as standard
    from (
        select * from numbered
        where level = 'system' and complete
        qualify row_number() over (partition by rule, indicator order by period_start) <= 3
    )
    group by all
),

of_system as (
    select rule, period_start, indicator, value as system_value from numbered where level = 'system'
),

-- The municipality at the 80% rank, or the next above.
percentiles as (
    select rule, period_start, zone_id as subject_id, 'p80' as indicator, value as p80, numbered.subject_id as at_rank
    from numbered
    join (select distinct rule, period_start, zone_id, municipality_id from zone_places) using (rule, period_start)
    where municipality_id = numbered.subject_id and indicator = 'municipal_tiepi' and value is not null
    qualify row_number() over (partition by rule, period_start, zone_id order by value, numbered.subject_id)
        = (4 * count(*) over (partition by rule, period_start, zone_id) + 4) // 5
),

limited as (
    select
        numbered.* replace (
            if(indicator = 'p80', p80, value) as value,
            if(indicator = 'p80', null, numerator) as numerator,
            if(indicator = 'p80', null, denominator) as denominator,
            coalesce(
                limit_value,
                case level
                    when 'feeder' then system_value * (1 + feeder_percent_above / 100)
                    else coalesce(if(indicator = 'saifi', standard_saifi, standard_saidi_minutes), standard)
                        * (1 + system_percent_above / 100)
                end
            ) as limit_value
        ),
        at_rank,
        level = 'feeder' and numbered.limit_value is null as is_compared,
        is_compared and worst_tenth as is_ranked,
        case when is_compared then 2 when indicator = 'municipal_tiepi' then municipal_years + 1 else 1
            end as periods_to_fail
    from numbered
    join packs using (rule)
    left join standards using (rule, indicator)
    left join of_system using (rule, period_start, indicator)
    left join percentiles using (rule, period_start, subject_id, indicator)
    where numbered.limit_value is not null
        or if(level = 'feeder', coalesce(customers_served >= feeder_minimum_customers, true),
            system_percent_above is not null)
),

marked as (
    select
        *,
        above(value, limit_value) as is_above,
        is_ranked and value > 0
            and rank() over (peers order by value desc nulls last) <= (count(value) over peers + 9) // 10 as is_worst
    from limited
    window peers as (partition by rule, level, period_start, indicator)
),

running as (
    select
        *,
        count(*) filter (is_above and (complete or periods_to_fail = 1)) over recent as periods_above,
        coalesce(is_worst and count(*) filter (is_worst and complete) over recent = 2, false) as stays_worst
    from marked
    window recent as (
        partition by rule, level, subject_id, indicator order by period_number
        range between periods_to_fail - 1 preceding and current row
    )
)

select
    running.* exclude (complete), regulation, pack_periods.complete,
    case when stays_worst then true when is_above is not null then periods_above = periods_to_fail end as exceeded,
    case
        when stays_worst then message.stays_among_worst()
        when is_above and periods_to_fail > 1
            then message.periods_above_limit(above := periods_above, periods := periods_to_fail)
        when at_rank is not null then message.tiepi_of(municipality := at_rank)
    end as remark,
    remark['text'] as note, remark['json']::varchar as note_json
from running
join pack_periods using (rule, period_start)
where in_force
