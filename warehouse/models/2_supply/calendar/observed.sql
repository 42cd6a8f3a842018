-- The observed window. It has no row while there is no outage history.
-- Grain: one row.
-- Rule: The settings give the window, or else the records do. Days to come are never observed. Nor, by default, are
-- records that lie many years from the bulk of them.
-- Inputs: batches, record_days, settings.
with marked as (
    select *, local_day - lag(local_day) over (order by local_day) > settings.stray_years * 366 as follows_gap
    from record_days
    cross join settings
    where local_day <= today
),

eras as (
    select *, count(*) filter (follows_gap) over (order by local_day) as era from marked
),

main_era as (
    select min(local_day) as first_record, max(local_day) as last_record
    from eras
    group by era
    order by sum(records) desc, era desc
    limit 1
),

bounds as (
    select
        coalesce(observed_from, date_trunc('month', first_record)::date) as first_day,
        coalesce(
            case when observed_to > today then today else observed_to end,
            case when last_day(last_record) < today then last_day(last_record) else last_record end
        ) as last_day,
        last_record
    from settings
    left join main_era on true
)

select *
from bounds
where first_day <= last_day and exists (from batches where dataset = 'interruptions')
