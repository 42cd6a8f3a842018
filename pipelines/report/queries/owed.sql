with exceeded as (
    select regulation, level, period_start, period_end, count(distinct subject_id) as subjects
    from (
        select regulation, level, period_start, period_end, subject_id from compliance where exceeded
        union all
        select regulation, level, period_start, period_end, subject_id from penalties
    )
    group by all
),

owed as (
    select
        regulation, level, period_start, sum(amount) as amount, min(currency) as currency,
        count(*) filter (provisional) as provisional, count(*) - count(amount) as unvalued
    from penalties
    group by all
)

select * from exceeded left join owed using (regulation, level, period_start) order by period_end desc, regulation,
    level
