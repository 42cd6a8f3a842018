select * from major_events where peak_at is not null order by customer_minutes desc, first_day limit 1
