select * from worst_customers where year = $year and rank <= 10 order by rank
