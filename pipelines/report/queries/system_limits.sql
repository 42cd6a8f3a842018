select regulation, indicator, arg_max(limit_value, period_start) as limit_value
from compliance
where level = 'system' and limit_value is not null
    and year_under(regulation, period_start) = year_under(regulation, $last_day)
group by all
order by all
