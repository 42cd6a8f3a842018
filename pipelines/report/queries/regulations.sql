select distinct regulation, title, status, checked_against, not_checked from regulations order by all
