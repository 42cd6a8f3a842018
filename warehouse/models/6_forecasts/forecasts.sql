-- The forecast of each area for the year after the last complete one.
-- Grain: one row per scope, scope_id, period_start, basis, figure.
-- Rule: It is the end of the year's path.
-- Inputs: forecast_paths.
-- Not stored: it is a part of its input.
select * from forecast_paths where until = end_of_period('year', period_start)
