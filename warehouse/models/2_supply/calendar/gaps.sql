-- The stretches of the window that have no record for too long to be a quiet time. Accepted ones are here too.
-- Grain: one row per first_day.
-- Rule: A gap is longer than silent_days, and than eight times the mean wait between the other days with records. That
-- comes by chance once in 3,000 waits. The waits are judged from the longest down, so that one gap cannot hide another.
-- It takes twenty days with records to know the mean. If the window has fewer, the days outside it count too.
-- Inputs: observed, record_days, settings.
with recorded as (
    select local_day as day, local_day between first_day and last_day as is_inside
    from record_days
    cross join observed
    qualify is_inside or count(*) filter (is_inside) over () < 20
),

waits as (
    select day, day - lag(day) over (order by day) as wait from recorded qualify wait is not null
),

judged as (
    select day, wait, coalesce(wait - 1 > greatest(silent_days, 8 * avg(wait) over shorter), false) as is_long
    from waits
    cross join settings
    window shorter as (order by wait desc, day rows between 1 following and unbounded following)
),

usual as (
    select avg(wait) as mean_wait
    from (from judged qualify not bool_and(is_long) over (order by wait desc, day))
    having (select count(*) from recorded) >= 20
),

edges as (
    select day from recorded where is_inside
    union all
    select unnest([first_day - 1, last_day + 1]) from observed
)

select first_day, last_day, last_day - first_day + 1 as days
from (select day + 1 as first_day, lead(day) over (order by day) - 1 as last_day from edges)
cross join usual
cross join settings
where days > silent_days and days > 8 * mean_wait
