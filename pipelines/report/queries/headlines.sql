select
    year(period_start) as year, '' as regulation,
    unnest(['saifi', 'saidi', 'asifi', 'asidi']) as figure,
    unnest([saifi, saidi_minutes, asifi, asidi_minutes / 60]) as value, provisional
from indices
where scope = 'system' and period_kind = 'year' and basis = 'all'
union all
select year_under(regulation, period_start), regulation, level, sum(amount)::double, bool_or(provisional)
from penalties
group by all
