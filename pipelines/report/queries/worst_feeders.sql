select * from worst_feeders where year = $year and basis = 'all' order by rank, feeder_id limit 10
