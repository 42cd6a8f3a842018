-- Whether an open doubt may change who is over a limit, or what is owed, in the latest year.
select count(*) > 0 as is_doubted
from (
    select regulation, period_start from compliance where provisional
    union all
    select regulation, period_start from held_customers
)
where year_under(regulation, period_start) = year_under(regulation, $last_day)
