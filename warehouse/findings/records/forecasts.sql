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
        if(
            exists (from area_moments semi join newest using (target)),
            'The system has no forecast, since it has over three times the customers of the last complete year.',
            'There is no forecast, since the complete years have no sustained interruption.'
        ),
        format(
            plural(
                count(*),
                '{:t,} {} {has|have} no forecast, such as {}. {It is|They are} too new, or {has|have} no event '
                || 'and no customers, or {has|have} been taken off the list.'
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
        '{} has {} days in long gaps of the records. {}', year_name(year, month(period_start)), days - days_observed,
        if(is_usable, 'Forecasts learn only from its other days.', 'Forecasts do not learn from it.')
    ) as message
from history_years
where not is_whole and year >= (select max(year) - 4 from history_years)
    and year not in (select year from stray_years)
union all by name
select
    'forecast_on_short_history' as code,
    format(
        '{} has outage records on far fewer days than a later year. Forecasts do not learn from it.',
        year_name(year, month(period_start))
    ) as message
from stray_years
union all by name
select
    'forecast_on_short_history' as code,
    format(
        'In {}, the outages of some areas give no customers. Only their forecasts of events learn from that year.',
        year_name(year, (select year_starts from settings))
    ) as message,
    min(scope_id) as subject
from area_years
semi join newest using (year)
where total is null and events is not null
group by year
union all by name
select
    'forecast_on_short_history' as code,
    format(
        'In {}, some areas had under a third of their later customers. Their forecasts do not learn from that year.',
        year_name(year, (select year_starts from settings))
    ) as message,
    min(scope_id) as subject
from area_years
join newest using (year)
join (select distinct target, scope, scope_id, served_last from area_moments) using (target, scope, scope_id)
where is_far_smaller(size, served_last)
group by year
union all by name
select
    'forecast_on_short_history' as code,
    format(
        'The outages of {} so far give no customers or no place for some areas. Their forecasts use only the earlier '
        || 'years.',
        year_name(target, (select year_starts from settings))
    ) as message,
    min(scope_id) as subject
from unknown_so_far
group by target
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
