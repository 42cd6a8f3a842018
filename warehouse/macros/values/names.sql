-- What is left of a name without its case, accents and spaces.
create or replace macro folded(name) as regexp_replace(lower(strip_accents(nfc_normalize(name))), '[\s\pZ]', '', 'g');

-- What exports write where they have no value.
create or replace macro is_placeholder(name) as coalesce(lower(trim(name)) in ('n/a', 'null', '-', '#n/a'), false);
