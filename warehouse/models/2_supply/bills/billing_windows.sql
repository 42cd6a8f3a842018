-- The stretches of days over which the bills of each account are summed.
-- Grain: one row per billed_from, billed_to.
-- Rule: They are each calendar year that a bill reaches, and the days whose energy values a penalty.
-- Inputs: billed_months, pack_periods, packs.
with years as (
    select distinct unnest(generate_series(year(month), year(last_day))) as year from billed_months
)

select make_date(year, 1, 1) as billed_from, make_date(year, 12, 31) as billed_to from years
union
select billed_from, billed_to
from pack_periods
join packs using (rule)
where in_force and goes_by_energy(formula)
