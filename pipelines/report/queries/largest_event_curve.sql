select (epoch(moment) - epoch(peak_at)) / 3600 as hours, customers_off
from major_event_curves
join (from major_events where peak_at is not null order by customer_minutes desc, first_day limit 1) using (first_day)
order by moment
