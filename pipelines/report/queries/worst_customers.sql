select * from worst_customers where year = year_under('', $last_day) order by rank
