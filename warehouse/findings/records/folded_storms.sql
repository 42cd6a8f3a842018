-- Major events whose rows fold a restoration in steps into one, so that their curve keeps everybody off to the end.
-- Empty without: major_events.
with drawn as (
    select first_day, exact_sum(customers_off * minutes) as curve_minutes
    from (
        select *, minutes_between(moment, lead(moment) over (partition by first_day order by moment)) as minutes
        from major_event_curves
    )
    group by first_day
)

select
    'restoration_overstated' as code,
    format(
        plural(
            count(*),
            'In {:t,} major {event|events}, such as that of {}, the rows state far fewer customer minutes than their '
            || 'customers and times give. Customers came back sooner than major_events says.'
        ),
        count(*), min(first_day)
    ) as message,
    'interruptions' as dataset
from major_events
join drawn using (first_day)
where hours_to_all is not null and curve_minutes > 1.25 * customer_minutes
having count(*) > 0
