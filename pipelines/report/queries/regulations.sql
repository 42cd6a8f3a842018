select distinct regulation, title, checked_against from regulations order by all
