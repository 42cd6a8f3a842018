select
    scope, basis, count(*) as years, sum(mean_error) / nullif(sum(naive_mean_error), 0) as error_ratio,
    sum(mean_error) < sum(naive_mean_error) as is_better, sum(coverage * areas) / sum(areas) as coverage
from forecast_scores
where figure = 'customer_minutes'
group by all
order by scope desc, basis desc
