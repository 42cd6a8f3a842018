-- Names in lists that were read as a listed name, or as blank.
-- Empty without: respelled_names.
select
    'reading' as code,
    if(
        name is null,
        message.placeholder_id(given := min(given)),
        message.respelled_name(given := min(given), listed := arg_min(name, given))
    ) as message,
    dataset, source,
    if(name is null, 'placeholders.', 'spelling.') || column_name as setting,
    if(name is null, 'blank', 'listed') as value
from respelled_names
join batches using (dataset, batch)
group by dataset, source, column_name, name is null
