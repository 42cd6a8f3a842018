-- Major events whose rows fold a restoration in steps into one, so that their curve keeps everybody off to the end.
-- Empty without: major_events.
select
    'restoration_overstated' as code,
    message.restoration_overstated(events := count(*), day := min(first_day)) as message,
    'interruptions' as dataset
from major_events
where is_folded
having count(*) > 0
