-- How many listed customers stayed in each place, on days that reach into the observed window.
-- Grain: one row per feeder_id, phase, district_id, first_day, last_day.
-- Rule: Only the customers that the customers dataset lists are counted here.
-- Inputs: cohort_links, observed.
select feeder_id, phase, district_id, links.first_day, links.last_day, sum(customers)::bigint as customers
from cohort_links as links
join observed on links.first_day <= observed.last_day and links.last_day >= observed.first_day
where cohort > 0
group by all
