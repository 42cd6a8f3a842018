-- One fault can give a tiny feeder a huge index, so those come last.
with usual as (
    select median(customers_served) as size from indices
    where scope = 'feeder' and period_kind = 'year' and basis = 'all' and customers_served > 0
        and year(period_start) = year_under('', $last_day)
)

select worst_feeders.*, coalesce(customers_served < size / 10, false) as is_small, provisional, caveat
from worst_feeders
left join (
    select scope_id as feeder_id, year(period_start) as year, basis, provisional, caveat
    from indices
    where scope = 'feeder' and period_kind = 'year'
) using (feeder_id, year, basis)
cross join usual
where year = year_under('', $last_day) and basis = 'all'
order by is_small, rank, feeder_id
