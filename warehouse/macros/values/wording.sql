-- The caveats of a group as one text. A sorted list is much quicker than an ordered aggregate.
create macro caveats(caveat) as array_to_string(list_sort(list(distinct caveat)), '; ');

-- Changes with the members of a group, and with no version of DuckDB. So it can be a part of a doubt's key.
create macro members(member) as bit_xor(distinct md5_number(member::varchar))::varchar;

create macro doubt_id_of(code, dataset, regulation, key) as
    left(md5(concat(code, chr(31), dataset, chr(31), regulation, chr(31), key)), 12);

-- What makes a rejected outage row the same one from night to night.
create macro rejected_facts(started_at, ended_at, customers, column_name) as
    concat_ws(' ', epoch(started_at), epoch(ended_at), customers, column_name);
