-- Chooses the form that agrees with a count, wherever the text has {one|many}. Give it the pattern of a message before
-- the values are put in, so that it never changes a value.
create macro plural(how_many, pattern) as
regexp_replace(pattern, '\{([^{}|]*)\|([^{}|]*)\}', if(how_many = 1, '\1', '\2'), 'g');

-- The caveats of a group as one text. A sorted list is much quicker than an ordered aggregate.
create macro caveats(caveat) as array_to_string(list_sort(list(distinct caveat)), '; ');

-- Changes with the members of a group, and with no version of DuckDB. So it can be a part of a doubt's key.
create macro members(member) as bit_xor(distinct md5_number(member::varchar))::varchar;

create macro row_name(event_id, source_row, source_file) as
    coalesce('Event ' || event_id, format('Row {} of {}', source_row, source_file));
