-- Limits whose chance of being exceeded cannot be told yet.
select
    'no_forecast' as code,
    if(
        known_from = date '0001-01-01',
        message.no_chance_yet(regulation := regulation),
        message.no_chance_for_new_area(regulation := regulation, day := known_from, example := min(subject_id))
    ) as message,
    regulation as subject
from limit_chances
where chance_of_exceeding is null and coalesce(days_known, 0) < 365
group by regulation, known_from
