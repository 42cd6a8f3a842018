-- What was found, with what its kind declares, and the id of the finding that each row is a part of.
-- Grain: one row per place.
-- Rule: A row is a doubt if it touches figures. The first and last days of the calendar stand for no bound.
-- Inputs: finding_kinds, placed_findings.
select
    placed.* replace (
        nullif(coalesce(placed.touches, kind.touches), 'nothing') as touches,
        coalesce(placed.caveat, kind.caveat) as caveat,
        coalesce(first_day, date '0001-01-01') as first_day,
        coalesce(last_day, date '9999-12-31') as last_day,
        -- SQL gives a null message if one of its values is null. That must not hold back a release.
        coalesce(message, code) as message,
        if(message is null, null, message_json) as message_json
    ),
    doubt_id_of(code, dataset, regulation, coalesce(key, placed.message)) as doubt_id,
    if(kind.code is null, error('The finding ' || code || ' is not declared.'), outcome) as outcome,
    severity, remedy, can_be_accepted
from placed_findings as placed
left join finding_kinds as kind using (code)
