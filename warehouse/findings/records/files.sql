-- Inputs that would fill an empty table.
select 'missing_input' as code, format('There is no {} dataset. It would give {}.', dataset, unlocks) as message,
    dataset
from datasets
anti join batches using (dataset)
where dataset not in ('adjustments', 'acceptances')
union all by name
select 'missing_input' as code,
    'The settings have no [[regulation]]. One would give compliance and penalties.' as message
where not exists (from packs)
