-- Chooses the form that agrees with a count, wherever the text has {one|many}. Give it the pattern of a message before
-- the values are put in, so that it never changes a value.
create macro plural(how_many, pattern) as
regexp_replace(pattern, '\{([^{}|]*)\|([^{}|]*)\}', if(how_many = 1, '\1', '\2'), 'g');
