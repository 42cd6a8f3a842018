select basis, value as cause, customer_minutes
from breakdowns
where dimension = 'cause' and period_kind = 'year' and year(period_start) = year_under('', $last_day)
    and customer_minutes > 0
order by customer_minutes desc, cause
