-- What the records settled.
-- Grain: one row per dataset, source, setting, value, evidence.
-- Rule: These are the findings of the kind reading.
-- Inputs: declared_findings.
select dataset, source, setting, value, message as evidence, min(message_json) as evidence_json
from declared_findings
where code = 'reading'
group by all
