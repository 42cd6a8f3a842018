-- Major events whose rows fold a restoration in steps into one, so that their curve keeps everybody off to the end.
-- Empty without: major_events.
select
    'restoration_overstated' as code,
    format(
        plural(
            count(*),
            'In {:t,} major {event|events}, such as that of {}, the rows state far fewer customer minutes than their '
            || 'customers and times give. So it is not known when most customers came back.'
        ),
        count(*), min(first_day)
    ) as message,
    'interruptions' as dataset
from major_events
where is_folded
having count(*) > 0
