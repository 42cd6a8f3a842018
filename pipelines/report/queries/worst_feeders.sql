select * from worst_feeders where year = year_under('', $last_day) and basis = 'all' order by rank, feeder_id limit 10
