-- Each indicator of each area in each period.
-- Grain: one row per rule, level, subject_id, period_start, indicator.
-- Rule: It is a sum over what was served. Where nothing happened, the sum is zero.
-- Inputs: area_amounts, area_limits, demands, denominators, pack_periods, packs, zone_places.
-- Empty without: packs where judges_areas.
with sums as (
    select
        rule, level, subject_id, period_start, indicator,
        if(bool_or(contributes), exact_sum(amount), 0) as numerator,
        bool_or(lacks_figure) as lacks_figure
    from area_amounts
    group by all
),

served as (
    select scope as level, scope_id as subject_id, period_kind, period_start, customers_served, kva_installed,
        load_points_installed
    from demands
    left join denominators using (scope, scope_id, period_kind, period_start)
),

zone_kva as (
    select rule, period_start, 'zone' as level, subject_id, exact_sum(kva) as zone_kva
    from (select rule, period_start, unnest([zone_id, municipality_id]) as subject_id, kva from zone_places)
    group by all
),

valued as (
    select
        rule, level, subject_id, period_start, indicator, limit_value, is_judged, complete, customers_served,
        kva_installed,
        if(sums.rule is null, 0, sums.numerator) as numerator,
        case
            when level = 'zone' then zone_kva
            {% for name in area_indices %}
            when indicator = '{{ name }}' then {{ named[name].divisors[0] }}
            {% endfor %}
            else 1
        end as denominator,
        coalesce(lacks_figure, false) as lacks_figure
    from area_limits
    join pack_periods using (rule, period_start)
    left join sums using (rule, level, subject_id, period_start, indicator)
    left join served using (level, subject_id, period_kind, period_start)
    left join zone_kva using (rule, period_start, level, subject_id)
)

select *, ratio(numerator, denominator) as value from valued
