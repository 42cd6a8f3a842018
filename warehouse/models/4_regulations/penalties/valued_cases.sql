{% set models = names(formulas | selectattr("pays_for_limits")) %}
-- What is owed for each exceeded limit, by the pack's formula.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: The model that has the formula's name gives `owed`, and the arithmetic as `working`.
-- Inputs: {{ models | sort | join(", ") }}.
-- Not stored: only penalties reads it.
select * from {{ models | join("\nunion all by name select * from ") }}
