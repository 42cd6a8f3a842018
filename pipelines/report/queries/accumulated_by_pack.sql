with days as (
    select regulation, indicator, period_start, local_day, sum(amount) as amount
    from area_rows
    join interruptions using (row_id)
    where level = 'system'
    group by all
)

select
    compliance.regulation, compliance.indicator, year(day) as year, month(compliance.period_start) as period,
    dayofyear(day) as day,
    sum(coalesce(amount, 0) / denominator) over (
        partition by compliance.regulation, compliance.indicator, compliance.period_start order by daily_indices.day
    ) as value
from compliance
join daily_indices on daily_indices.day between period_start and period_end
left join days
    on days.regulation = compliance.regulation and days.indicator = compliance.indicator
    and days.period_start = compliance.period_start and local_day = daily_indices.day
where level = 'system' and compliance.value is not null and year(daily_indices.day) > $year - 5
order by all
