-- Every subject to whom a penalty is owed, with its energy.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: With no bills, the energy is estimated from the kVA, if the pack gives a load factor.
-- Inputs: area_cases, customer_cases, customers_over, pack_periods, packs.
-- Empty without: customers_over; area_cases.
with cases as (
    select * from customer_cases
    union all by name
    select *, true as is_over from area_cases
)

select
    cases.*,
    period_end, complete,
    (period_end - period_start + 1) * 24 as period_hours,
    (cases.billed_to - cases.billed_from + 1) * 24 as billed_hours,
    billed_kwh is null and kva * load_factor is not null as is_estimated,
    -- Credit notes that outweigh the bills leave no energy to go by.
    case when is_estimated then kva * load_factor * power_factor * billed_hours when billed_kwh >= 0 then billed_kwh
        end as kwh,
    kwh / billed_hours as kw,
    coalesce(above(interruptions, interruptions_limit), false) as too_many,
    coalesce(above(hours, cases.hours_limit), false) as too_long
from cases
join packs using (rule)
join pack_periods using (rule, period_start)
