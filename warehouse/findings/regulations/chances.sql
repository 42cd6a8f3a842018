-- Limits whose chance of being exceeded cannot be told yet.
select distinct
    'no_forecast' as code,
    format('{} gives no chance_of_exceeding yet. That needs a year of recorded days under the pack.', regulation)
        as message,
    regulation as subject
from limit_chances
where chance_of_exceeding is null and coalesce(days_known, 0) < 365
