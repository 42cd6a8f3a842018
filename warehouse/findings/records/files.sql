-- Files with rejected rows, and inputs that would fill an empty table.
select
    'rows_rejected' as code,
    format(
        plural(unresolved, '{} has {:t,} rejected {row|rows} among {:t,}.'),
        source_file, unresolved, rows_read
    ) as message,
    dataset, source_file
from batches
join (select dataset, batch, count(*) as unresolved from rejected_rows where not resolved group by all)
    using (dataset, batch)
union all by name
select 'missing_input' as code, format('There is no {} dataset. It would give {}.', dataset, unlocks) as message,
    dataset
from datasets
anti join batches using (dataset)
where dataset not in ('adjustments', 'acceptances')
union all by name
select 'missing_input' as code,
    'The settings have no [[regulation]]. One would give compliance and penalties.' as message
where not exists (from packs)
