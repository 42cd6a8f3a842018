with shown as (
    select *, year_under('', period_start) as year
    from indices
    where scope in ('system', 'feeder', 'district') and year > year_under('', $last_day) - 5
),

months as (
    select
        scope, scope_id, year, basis, month(min(period_start)) as first_month,
        list(saidi_minutes order by period_start) as months, list(complete order by period_start) as are_whole,
        list(provisional order by period_start) as are_provisional
    from shown
    where period_kind = 'month'
    group by all
)

select
    scope, scope_id, year, basis, saidi_minutes, saifi, caidi_minutes, events, customers_served, customer_minutes,
    first_month, months, are_whole, provisional, are_provisional
from shown
join months using (scope, scope_id, year, basis)
where period_kind = 'year'
