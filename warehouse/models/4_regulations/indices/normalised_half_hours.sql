-- The normalised half-hours of the years in which the pack is in force.
-- Grain: one row per rule, starts_at, indicator.
-- Rule: The years before the pack applied only serve forecasts, so they are not published.
-- Inputs: normalised_runs, pack_periods.
-- Not stored: it is a part of its input.
select * from normalised_runs semi join (from pack_periods where in_force) using (rule, period_start)
