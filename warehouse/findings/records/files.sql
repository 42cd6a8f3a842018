-- Inputs that would fill an empty table.
select 'missing_input' as code, message.missing_input(dataset := dataset, unlocks := unlocks) as message,
    dataset
from datasets
anti join batches using (dataset)
where dataset not in ('adjustments', 'acceptances')
union all by name
select 'missing_input' as code,
    message.no_regulation() as message
where not exists (from packs)
