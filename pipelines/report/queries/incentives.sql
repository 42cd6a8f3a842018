select * from incentives
where year(period_start) > year_under(regulation, $last_day) - 2
order by regulation, period_start desc, part = 'total' desc, part
