-- A word of phrases/words.toml, in the form that agrees with a count.
create macro counted_word(how_many, word) as if(how_many = 1, word, word || 's');

-- A message that a table holds in two columns, in the form that the macros of the schema `message` give.
create macro stored_message(english, tree) as {'text': english, 'json': tree::json};

create macro row_name(event_id, source_row, source_file) as
    if(event_id is null, message.the_row(row := source_row, file := source_file), message.the_event(event := event_id));

create macro area_name(scope, scope_id) as
    if(scope = 'system', message.the_system(), message.area(scope := scope, name := scope_id));

-- For a column that holds either one of our own words, or a name that a user gave.
create macro word_or_name(given, words) as
    if(list_contains(words, given), message.word(text := given), message.verbatim(text := given));

-- The code of what is wrong with a row that reading rejected.
create macro flaw_in(fault_json) as (fault_json ->> '$.fault.flaw.code');
