-- The system's limited figures, day by day, as each pack counts them.
with days as (
    select regulation, indicator, period_start, local_day as day, sum(amount / denominator) as added
    from area_rows
    join interruptions using (row_id)
    join compliance using (regulation, level, subject_id, period_start, indicator)
    where level = 'system'
    group by all
    union all
    select regulation, indicator, period_start, starts_at::date, sum(normalised_value)
    from normalised_half_hours
    group by all
),

dated as (
    select regulation, indicator, period_start, day, year_under(regulation, day) as year
    from compliance
    join daily_indices on day between period_start and period_end
    where level = 'system' and value is not null
)

select
    regulation, indicator, year, month(period_start) as period, day as date,
    day - make_date(year, first_month(regulation), 1) + 1 as day,
    sum(coalesce(added, 0)) over (partition by regulation, indicator, period_start order by dated.day) as value
from dated
left join days using (regulation, indicator, period_start, day)
where year > year_under(regulation, $last_day) - 5
order by all
