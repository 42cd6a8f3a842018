-- Why there is no forecast, or why one rests on less than it seems to.
with newest as (
    select distinct target, year from forecast_years where is_newest
),

unforecast as (
    select scope, scope_id
    from known_scopes
    anti join forecasts using (scope, scope_id)
    where scope in ('system', 'feeder', 'district') and exists (from newest)
)

select
    'no_forecast' as code,
    if(
        exists (from history_years),
        message.no_forecast_for_gaps(),
        message.no_forecast()
    ) as message
from observed
where not exists (from newest)
union all by name
select
    'no_forecast' as code,
    if(
        scope = 'system',
        if(
            exists (from area_moments semi join newest using (target)),
            message.no_forecast_for_growth(),
            message.no_forecast_without_events()
        ),
        message.areas_without_forecast(
            areas := count(*), scope := counted_word(count(*), scope), example := min(scope_id)
        )
    ) as message,
    min(scope_id) as subject
from unforecast
group by scope
union all by name
select
    'forecast_on_short_history' as code,
    message.forecast_on_short_history(
        year := year_name(year, month(period_start)), days := days - days_observed,
        learning := if(is_usable, message.learns_from_other_days(), message.learns_nothing())
    ) as message
from history_years
where not is_whole and year >= (select max(year) - 4 from history_years)
    and year not in (select year from stray_years)
union all by name
select
    'forecast_on_short_history' as code,
    message.stray_year(year := year_name(year, month(period_start))) as message
from stray_years
union all by name
select
    'forecast_on_short_history' as code,
    message.year_without_customers(year := year_name(year, (select year_starts from settings))) as message,
    min(scope_id) as subject
from area_years
semi join newest using (year)
where total is null and events is not null
group by year
union all by name
select
    'forecast_on_short_history' as code,
    message.year_far_smaller(year := year_name(year, (select year_starts from settings))) as message,
    min(scope_id) as subject
from area_years
join newest using (year)
join (select distinct target, scope, scope_id, served_last from area_moments) using (target, scope, scope_id)
where is_far_smaller(size, served_last)
group by year
union all by name
select
    'forecast_on_short_history' as code,
    message.unknown_so_far(year := year_name(target, (select year_starts from settings))) as message,
    min(scope_id) as subject
from unknown_so_far
group by target
union all by name
select
    'forecast_on_short_history' as code,
    message.new_areas(
        areas := count(*), scope := counted_word(count(*), scope), example := min(scope_id),
        day := arg_min(new_from, scope_id)
    ) as message,
    min(scope_id) as subject
from area_moments
semi join newest using (target)
where new_from is not null and basis = 'all' and figure = 'events'
group by scope
