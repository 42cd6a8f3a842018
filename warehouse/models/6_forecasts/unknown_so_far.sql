-- The areas for which the rows of the year under way do not give a figure that is forecast.
-- Grain: one row per scope, scope_id.
-- Rule: That is so while none of those rows gives customers, or none gives a place of that kind.
-- Inputs: area_moments, area_years, forecast_years.
-- Empty without: forecast_years where is_newest.
select distinct scope, scope_id, target
from area_moments
semi join (from forecast_years where is_newest) using (target)
semi join (select * rename (year as target) from area_years where total is null)
    using (scope, scope_id, basis, figure, target)
