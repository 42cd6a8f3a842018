-- The chance that each limit of an area is exceeded by the end of the period under way.
-- Grain: one row per regulation, level, subject_id, period_start, indicator.
-- Rule: The days to come are taken to be like the same season of the five years before, with sixty ordinary days mixed
-- in. Each area also gets one interrupted day like those of its peers, so that a quiet history never makes it sure. The
-- days of a gap in the period are still to come, as ordinary days. The chance needs a year of observed days since
-- the area began, unless the limit is already exceeded. An area that has ended has none.
-- Inputs: area_lives, limited_days, observed_days, open_limits, pack_periods, packs, stray_years.
-- Empty without: open_limits.
with limits as (
    select open_limits.*, greatest(starts_on, counted_from, date '0001-01-01') as known_from, has_ended
    from open_limits
    left join area_lives on scope = level and scope_id = subject_id
),

windows as (
    select distinct regulation, period_end, last_day from limits
),

known_days as materialized (
    select
        regulation, windows.period_end, day,
        -- The same day of the year, when it next comes.
        day + to_years(date_sub('year', day, windows.last_day) + 1) <= windows.period_end as is_same_season
    from windows
    join (select regulation, first_day as judged_from, last_day as judged_to from pack_periods) using (regulation)
    join observed_days on day between judged_from and judged_to
    anti join stray_years as stray on day between stray.period_start and stray.period_end
    where day > windows.last_day - interval 5 years
    group by all
),

lengths as (
    select
        regulation, period_end, first_day, known_from, count(*) as days_known,
        count(*) filter (is_same_season) as days_of_season,
        count(*) filter (day >= first_day) as days_so_far
    from known_days
    join (select distinct regulation, period_end, first_day, known_from from limits) using (regulation, period_end)
    where day >= known_from
    group by all
),

histories as (
    select
        regulation, level, subject_id, indicator, period_end, count(*) as days_hit,
        exact_sum(figure) as total, exact_sum(if(is_same_season, figure, 0)) as in_season,
        exact_sum(figure ** 2) as squares
    from (
        select *, amount / coalesce(served_then, denominator) as figure
        from limited_days
        join limits using (rule, level, subject_id, indicator)
    )
    join known_days using (regulation, period_end, day)
    where denominator > 0 and amount > 0 and day >= known_from
    group by all
),

peers as (
    select
        regulation, level, indicator, period_end,
        exact_sum(total) / sum(days_hit) as usual_day, exact_sum(squares) / sum(days_hit) as usual_square
    from histories
    group by all
),

moments as (
    select
        limits.*, days_known, period_end - last_day as days_left,
        last_day - greatest(first_day, known_from) + 1 - days_so_far as days_in_gaps,
        coalesce(total, 0) + usual_day as whole_history,
        (coalesce(in_season, 0) + 60 * coalesce(total, 0) / days_known) / (days_of_season + 60) as own_pace,
        days_left * own_pace + (days_left * usual_day + days_in_gaps * whole_history) / days_known as to_come,
        (coalesce(squares, 0) + usual_square) / whole_history / to_come * (1 + days_left / (days_of_season + 60))
            + usual_year_spread(true, false) ** 2 as relative_variance,
        least(exp(-to_come / whole_history * (coalesce(days_hit, 0) + 1)), 0.9999) as chance_of_none
    from limits
    left join lengths using (regulation, period_end, first_day, known_from)
    left join peers using (regulation, level, indicator, period_end)
    left join histories using (regulation, level, subject_id, indicator, period_end)
),

-- A feeder that is compared with the system has a limit that grows with the system's figure.
at_the_end as (
    select
        moments.*,
        if(is_compared, (whole.value + whole.to_come) * (1 + feeder_percent_above / 100), moments.limit_value)
            as final_limit
    from moments
    join packs using (rule)
    left join (select rule, indicator, value, to_come from moments where level = 'system') as whole
        using (rule, indicator)
)

select
    * exclude (to_come, final_limit),
    if(days_known >= 365 and indicator != 'p80' and has_ended is not true, value + to_come, null) as expected_value,
    case
        when exceeded then 1
        when has_ended or is_ranked or indicator = 'p80' or final_limit is null or value is null then null
        when not can_fail then 0
        when above(value, final_limit) then 1
        when days_known >= 365 then chance_above(final_limit - value, to_come, relative_variance, chance_of_none)
    end as chance_of_exceeding
from at_the_end
