{% set models = names(incentives) %}
-- What each part of each incentive earns in each year.
-- Grain: one row per rule, period_start, part.
-- Rule: The model that has the incentive's name gives `earned`, and the arithmetic as `working`.
-- Inputs: {{ models | sort | join(", ") }}.
-- Not stored: only incentives reads it.
select * from {{ models | join("\nunion all by name select * from ") }}
