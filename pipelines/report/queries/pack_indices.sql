select regulation, indicator, year(period_start) as year, complete, value, provisional, caveat
from regulation_indices
where scope = 'system' and period_kind = 'year' and year(period_start) > year_under(regulation, $last_day) - 5
order by regulation, year desc
