select * from restoration_stages
where scope = 'system' and period_kind = 'year' and basis = 'all' and year(period_start) = year_under('', $last_day)
order by list_position(['preparation', 'travel', 'location', 'repair'], stage)
