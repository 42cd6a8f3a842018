select *
from compliance
where level != 'customer' and year_under(regulation, period_start) = year_under(regulation, $last_day)
order by level != 'system', exceeded desc nulls last, value / nullif(limit_value, 0) desc nulls last, regulation,
    subject_id, period_start, indicator
