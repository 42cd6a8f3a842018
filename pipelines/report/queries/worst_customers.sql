select * exclude (customer_id, load_point_id) from worst_customers where year = year_under('', $last_day) order by rank
