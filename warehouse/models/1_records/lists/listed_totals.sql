-- The customers that a list or the settings state for a feeder, a district or the system.
-- Grain: one row per scope, scope_id, term_from.
-- Rule: A setting for a year holds in that year, and a plain one always.
-- Inputs: district_terms, feeder_terms, set_totals, settings.
select 'feeder' as scope, feeder_id as scope_id, term_from, term_to, customers as served
from feeder_terms
where customers > 0
union all
select 'district', district_id, term_from, term_to, customers from district_terms where customers > 0
union all
select
    'system', 'all', coalesce(make_date(year, year_starts, 1), date '0001-01-01'),
    coalesce(make_date(year + 1, year_starts, 1) - 1, date '9999-12-31'), total
from set_totals
cross join settings
where measure = 'customers'
