-- The latest year, for each pack and level that has something to say.
with judged as (
    select
        regulation, level, count(distinct subject_id) filter (exceeded) as exceeding,
        bool_or(exceeded is null) as has_unknown
    from compliance
    where year(period_start) = $year
    group by all
),

owed as (
    select regulation, level, sum(amount) as amount, min(currency) as currency, bool_or(provisional) as provisional,
        count(*) - count(amount) as unvalued
    from penalties
    where year(period_start) = $year
    group by all
)

select * from judged left join owed using (regulation, level) order by amount desc nulls last, regulation, level
