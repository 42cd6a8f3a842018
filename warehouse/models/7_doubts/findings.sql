-- All that was found, but for the readings.
-- Grain: one row per finding_id.
-- Rule: A doubt that was accepted is only a note.
-- Inputs: whole_findings.
-- Not stored: it is a part of its input.
select
    * replace (if(status = 'accepted', 'info', severity) as severity, if(status is null, null, doubt_id) as doubt_id),
    whole_findings.doubt_id as finding_id
from whole_findings
