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
        'There is no forecast, since long gaps in the records take up most of each of the last complete years.',
        'There is no forecast yet. It needs one complete year of outage records.'
    ) as message
from observed
where not exists (from newest)
union all by name
select
    'no_forecast' as code,
    if(
        scope = 'system',
        'There is no forecast, since the complete years have no sustained interruption.',
        format(
            plural(
                count(*),
                '{:t,} {} {has|have} no forecast, such as {}. {It|They} had no event and no customers in the '
                || 'complete years, or {has|have} been taken off the list.'
            ),
            count(*), plural(count(*), scope || '{|s}'), min(scope_id)
        )
    ) as message,
    min(scope_id) as subject
from unforecast
group by scope
union all by name
select
    'forecast_on_short_history' as code,
    format(
        '{} has {} days in long gaps of the records. {}', year_name(year, month(period_start)), days - days_recorded,
        if(is_usable, 'Forecasts learn only from its other days.', 'Forecasts do not learn from it.')
    ) as message
from history_years
where not is_whole and year >= (select max(year) - 4 from history_years)
union all by name
select
    'forecast_on_short_history' as code,
    format(
        plural(
            count(*),
            '{:t,} {} {looks|look} new, such as {}, whose first event is of {}. {Its|Their} forecasts learn only '
            || 'from then on.'
        ),
        count(*), plural(count(*), scope || '{|s}'), min(scope_id), arg_min(new_from, scope_id)
    ) as message,
    min(scope_id) as subject
from area_moments
semi join newest using (target)
where new_from is not null and basis = 'all' and figure = 'events'
group by scope
