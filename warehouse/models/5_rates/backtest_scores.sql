-- The backtest, summed up.
-- Grain: one row per level.
-- Rule: The coverage is the share of outcomes inside their interval. An error is the distance of a forecast from the
-- outcome.
-- Inputs: backtest.
-- Empty without: backtest.
select
    level,
    count(*) as forecasts,
    avg(covered::int) as coverage,
    exact_mean(abs(predicted - observed)) as mean_error,
    avg(abs(naive - observed)) as naive_mean_error
from backtest
group by level
