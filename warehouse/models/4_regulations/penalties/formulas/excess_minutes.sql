-- The penalties under the formula excess_minutes, as in Argentina and Nicaragua.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: The minutes of penalised_spans are paid at the mean load. The rule's year always has 525,600 minutes.
-- Inputs: packs, penalty_cases.
-- Not stored: only penalties reads it.
-- Empty without: packs where formula = 'excess_minutes'.
select
    *,
    if(energy_period = 'twelve_months', 525600, billed_hours * 60) as billed_minutes,
    shaped_minutes * kwh / billed_minutes as ens_kwh,
    ens_kwh * price as owed,
    format(
        'sum(minutes * K) * EA / {0} * price = {1} * {2} / {0} * {3}',
        billed_minutes, shown(shaped_minutes), shown(kwh), shown(price)
    ) as working
from penalty_cases
join (select * exclude (hours_limit) from packs where formula = 'excess_minutes') using (rule)
