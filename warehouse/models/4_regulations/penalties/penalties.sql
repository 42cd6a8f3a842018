-- What is owed where a limit with a penalty is exceeded.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: The amount is rounded once, half up. It is provisional if anything that it rests on is incomplete or assumed.
-- Inputs: bill_discount, excess_energy, excess_minutes, scaled_energy, wires_charge.
with valued as (
    select * from excess_energy
    union all by name select * from excess_minutes
    union all by name select * from scaled_energy
    union all by name select * from bill_discount
    union all by name select * from wires_charge
)

select
    rule, regulation, level, subject_id, period_start, period_end, ens_kwh, currency,
    to_cents(owed) as amount,
    working as formula,
    case
        when owed is not null then null
        when billed_kwh is null and not is_estimated then 'no bills'
        when billed_kwh < 0 then 'credit notes outweigh the bills'
        when valued.formula = 'bill_discount' then 'the bills give no price per kWh'
        when price is null then 'no price fits'
        when valued.formula = 'wires_charge' then 'the bills give no wires_charge'
        else 'the formula has no value'
    end as missing,
    nullif(
        concat_ws(
            '; ',
            missing,
            if(complete, null, 'the period is incomplete'),
            if(is_estimated, 'no bills, so kW is estimated from kVA', null),
            if(missing is null and not is_estimated and (has_gap or lacks_charge), 'billing is incomplete', null),
            doubt
        ),
        ''
    ) as caveat,
    caveat is not null as provisional,
    interruptions, interruptions_limit, hours, hours_limit, billed_from, billed_to, billed_kwh, kw, price, cohort,
    tariff,
    if(level = 'customer', null, energy_voltages) as billed_voltages
from valued
