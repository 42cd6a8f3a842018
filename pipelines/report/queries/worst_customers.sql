select * from worst_customers where year = year_under('', $last_day) and rank <= 10 order by rank
