-- The latest year, for each pack and level that has something to say.
with judged as (
    select
        regulation, level, count(distinct subject_id) filter (exceeded) as over_limit,
        bool_or(exceeded is null) as has_unknown
    from compliance
    where year_under(regulation, period_start) = year_under(regulation, $last_day)
    group by all
),

owed as (
    select regulation, level, count(distinct subject_id) as paid, sum(amount) as amount,
        min(currency) as currency, bool_or(provisional) as provisional,
        count(*) - count(amount) as unvalued
    from penalties
    where year_under(regulation, period_start) = year_under(regulation, $last_day)
    group by all
)

select *, year_under(regulation, $last_day) as year, greatest(over_limit, paid) as exceeding
from judged full join owed using (regulation, level)
order by amount desc nulls last, regulation, level
