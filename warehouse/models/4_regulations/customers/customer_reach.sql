-- The cohorts of customers that each outage row put off.
-- Grain: one row per row_id, cohort.
-- Rule: A load point whose customers are not listed is no customer, so it is left out.
-- Inputs: hits, packs.
-- Not stored: it is large, and only one reader needs it.
-- Empty without: packs where judges_customers.
select row_id, cohort
from hits
where is_customer_cohort(cohort, load_points)
