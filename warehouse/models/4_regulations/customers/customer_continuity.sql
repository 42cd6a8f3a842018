-- What each interrupted customer went through in each period, with their limits.
-- Grain: one row per rule, period_start, customer_id.
-- Rule: The limits are those of the last version of the customer that began within the period.
-- Inputs: class_continuity, customer_terms, packs.
-- Not stored: it is large, and cheap to work out again.
select
    class_continuity.* exclude (last_day), regulation, customer_id, load_point_id, contracted_kw,
    customer_terms.row_id as customer_row_id
from customer_terms
join class_continuity using (cohort, class_id)
join (select rule, regulation from packs) using (rule)
where last_day between term_from and term_to
