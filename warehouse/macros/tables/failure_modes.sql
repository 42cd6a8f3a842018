-- The kinds of outage that have a rate.
create macro failure_modes() as table
    select unnest(['permanent', 'temporary', 'maintenance']) as mode;
