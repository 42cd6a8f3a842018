select year(period_start) as year, every.*, calm.saidi_minutes as calm_minutes
from indices as every
join indices as calm using (scope, scope_id, period_kind, period_start)
where scope = 'system' and period_kind = 'year' and every.basis = 'all' and calm.basis = 'excluding_major_events'
    and year(period_start) > year_under('', $last_day) - 5
order by period_start
