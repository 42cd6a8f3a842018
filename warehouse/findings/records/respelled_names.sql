-- Names in lists that were read as a listed name, or as blank.
-- Empty without: respelled_names.
select
    'reading' as code,
    if(
        name is null,
        format('{} stands for an id that no list holds.', min(given)),
        format('{} differs from the listed name {} only by case, accents or spaces.', min(given), arg_min(name, given))
    ) as message,
    dataset, source,
    if(name is null, 'placeholders.', 'spelling.') || column_name as setting,
    if(name is null, 'blank', 'listed') as value
from respelled_names
join batches using (dataset, batch)
group by dataset, source, column_name, name is null
