-- How good the past forecasts were.
-- Grain: one row per scope, basis, figure, year.
-- Rule: An error is the distance of the outcome from the median, or from the year before. The coverage is the share of
-- outcomes inside their interval.
-- Inputs: past_forecasts.
-- Empty without: past_forecasts.
select
    scope, basis, figure, year, period_start,
    count(*) as areas,
    exact_mean(abs(median - observed)) as mean_error,
    exact_mean(abs(naive - observed)) as naive_mean_error,
    avg((observed between low and high)::integer) as coverage
from past_forecasts
group by all
