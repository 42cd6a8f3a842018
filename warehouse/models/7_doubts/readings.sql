-- What the records settled.
-- Grain: one row per dataset, source, setting, value, evidence.
-- Rule: These are the findings of the kind reading.
-- Inputs: declared_findings.
select distinct dataset, source, setting, value, message as evidence
from declared_findings
where code = 'reading'
