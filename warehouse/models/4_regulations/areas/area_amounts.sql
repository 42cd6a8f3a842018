-- What each row adds to the numerator of each indicator of each area.
-- Grain: one row per rule, level, subject_id, period_start, indicator, row_id.
-- Rule: Each indicator sums its own figure of the spans that the row began.
-- Inputs: area_limits, area_lines, feeder_lines, packs, zone_lines.
-- Empty without: packs where judges_areas.
with lines as (
    select unnest(['system', 'feeder']) as level, unnest(['all', feeder_id]) as subject_id, 'spans' as source, *
        from area_lines
    union all by name
    select 'district' as level, district_id as subject_id, 'spans' as source, * from area_lines
        where district_id is not null
    union all by name
    select 'feeder' as level, feeder_id as subject_id, 'feeders' as source, * from feeder_lines
    union all by name
    select 'zone' as level, unnest([zone_id, municipality_id]) as subject_id, 'spans' as source, * from zone_lines
),

measured as (
    select
        *,
        case indicator
            when 'saifi' then customers
            when 'saidi' then customer_minutes
            when 'fmik' then kva
            when 'fmit' then load_points
            when 'ttit' then load_points * minutes / 60
            when 'fes' then 1
            when 'des' then minutes / 60
            when 'niepi' then kva_once
            else kva_minutes / 60
        end as amount
    from lines
    join area_limits using (rule, period_start, level, subject_id)
    where indicator != 'p80' and (source = 'feeders') = (indicator in ('fes', 'des'))
)

select
    rule, level, subject_id, period_start, indicator, row_id,
    exact_sum(if(contributes, amount, null)) as amount,
    bool_or(contributes) as contributes,
    -- A row that names a customer need not give a kVA.
    bool_or(contributes and amount is null and (cohort is null or load_points > 0)) as lacks_figure,
    min(span) filter (span != row_id) as merged_into,
    case
        when min(left_out) is not null then 'left out: ' || min(left_out)
        when bool_or(contributes) then 'counted'
        when bool_or(counted) then 'merged'
        else 'left out: too short'
    end as treatment
from measured
group by rule, level, subject_id, period_start, indicator, row_id
