-- The forecasts of the year after the last complete one: each area's for the year's end, and the system's for each
-- month's end.
-- Grain: one row per scope, scope_id, basis, figure, until.
-- Rule: A forecast is what has happened so far, plus the share of the year that is still to come. It is divided by the
-- customers of the year so far, or else by those of the year before. What is to come grows with those customers. An
-- area has no forecast if it has ended, if it began too late for its history to show that, or if it was far smaller
-- then. If the year's rows so far do not give its figures, the whole year is still to come. If its count of customers
-- starts within the year, its year has no divisor yet.
-- Inputs: area_lives, area_moments, area_years, forecast_years, observed, season_shares, settings, unknown_so_far,
-- with_intervals.
-- Empty without: forecast_years where is_newest.
with happened as (
    select scope, scope_id, basis, figure, year as target, total, customers_served from area_years
),

changed as (
    select target, scope, scope_id
    from area_moments
    join area_lives using (scope, scope_id)
    where has_ended
        or (new_from is null and counted_from is null
            and starts_on >= make_date(target - 1, (select year_starts from settings), 1))
),

to_come as (
    select
        area_moments.*, until,
        if(is_unknown, share_of_all_days, share) * coalesce(ratio(customers_served, served_last), 1) as share,
        if(happened.target is null or is_unknown, 0, total) as so_far,
        if(
            served_last is null and counted_from > make_date(target, (select year_starts from settings), 1),
            null, coalesce(customers_served, served_last)
        ) as served
    from area_moments
    semi join (from forecast_years where is_newest) using (target)
    anti join changed using (target, scope, scope_id)
    join season_shares using (basis, figure)
    left join happened using (scope, scope_id, basis, figure, target)
    left join (select *, true as is_unknown from unknown_so_far) using (scope, scope_id, target)
    left join area_lives using (scope, scope_id)
    where (is_year_end or scope = 'system') and until > (select last_day from observed)
        and not is_far_smaller(served_last, customers_served)
)

select *, make_date(target, (select year_starts from settings), 1) as period_start
from with_intervals('to_come')
