-- All that the penalty of a feeder or of the system is worked out from.
-- Grain: one row per rule, level, subject_id, period_start.
-- Rule: Only some formulas value areas. The energy is what the customers of the area were billed.
-- Inputs: area_standings, area_values, billed_accounts, billed_sums, billing, customer_classes, customer_terms,
-- irregular_bills, negative_bills, pack_periods, pack_prices, packs, unbilled_stretches.
-- Empty without: area_standings join packs using (rule) where exceeded and values_areas(formula).
with paired as (
    select
        figures.*,
        hours_of(indicator) is not null as is_count,
        if(indicator = 'saidi', 60, 1) as per_hour,
        coalesce(hours_of(indicator), indicator) as pair
    from (
        select * from area_standings
        union all by name
        select * from area_values where not is_judged
    ) as figures
    join packs using (rule)
    where values_areas(formula) and level in ('system', 'feeder')
),

-- Where several pairs of indicators are exceeded, the one that costs most is paid.
over_limit as (
    select
        rule, level, subject_id, period_start,
        max(value) filter (is_count) as interruptions,
        max(limit_value) filter (is_count) as interruptions_limit,
        max(value / per_hour) filter (not is_count) as hours,
        max(limit_value / per_hour) filter (not is_count) as hours_limit,
        any_value(kva_installed) as kva
    from paired
    group by rule, level, subject_id, period_start, pair
    having bool_or(exceeded)
    qualify row_number() over (
        partition by rule, level, subject_id, period_start
        order by greatest(
            (interruptions - interruptions_limit) * ratio(hours, interruptions),
            hours - max(limit_value / per_hour) filter (not is_count)
        ) desc, pair
    ) = 1
),

windows as (
    select distinct rule, billed_from, billed_to, energy_voltages
    from over_limit
    join pack_periods using (rule, period_start)
    join packs using (rule)
),

terms as not materialized (
    select customer_id, term_from, term_to, class.voltage, class.feeder_id
    from customer_terms
    join customer_classes using (class_id)
),

movers as materialized (
    select customer_id from customer_terms group by customer_id having count(*) > 1
),

-- Each day of a bill goes to the feeder and the voltage that the customer had then.
energy as (
    select rule, billed_from, energy_voltages, voltage, feeder_id, kwh
    from billed_sums
    join windows using (billed_from, billed_to)
    anti join movers using (customer_id)
    left join terms using (customer_id)
    union all
    select
        rule, billed_from, energy_voltages, voltage, feeder_id,
        kwh * shared_days(greatest(period_start, term_from), least(period_end, term_to), billed_from, billed_to)
            / (period_end - period_start + 1)
    from billing
    anti join (from negative_bills where not is_credit_note) using (customer_id, period_start)
    join (from terms semi join movers using (customer_id)) using (customer_id)
    join windows on greatest(period_start, term_from) <= billed_to and least(period_end, term_to) >= billed_from
    where greatest(period_start, term_from) <= least(period_end, term_to)
),

-- Each account's unbroken runs of billed days.
billed_stretches as (
    select customer_id, billed_from as stretch_from, billed_to as stretch_to from billed_accounts where runs_on
    union all
    select
        customer_id, period_start,
        coalesce(lead(billed_to) over (partition by customer_id order by period_start), last_billed)
    from irregular_bills
    where billed_to is null or period_start > billed_to + 1
),

billed as (
    select rule, billed_from, feeder_id, exact_sum(kwh) as kwh
    from energy
    where fits(energy_voltages, coalesce(voltage, 'LV'))
    group by all
    union all by name
    select distinct rule, billed_from, class.feeder_id, true as has_gap
    from unbilled_stretches
    join customer_classes using (class_id)
    join windows on unbilled_from <= billed_to and unbilled_to >= billed_from
    where fits(energy_voltages, class.voltage)
    union all by name
    -- An account that customers lacks is expected to be billed for every day of a period in which it is billed at all.
    select distinct rule, billed_from, true as has_gap
    from billed_stretches
    anti join customer_terms using (customer_id)
    join windows on stretch_from <= billed_to and stretch_to >= billed_from
    where stretch_from > billed_from or stretch_to < billed_to
),

of_subjects as (
    select rule, billed_from, level, subject_id, exact_sum(kwh) as billed_kwh, bool_or(has_gap) as has_gap
    from (select *, unnest(['system', 'feeder']) as level, unnest(['all', feeder_id]) as subject_id from billed)
    group by all
),

prices as (
    select rule, arg_min(value, position) as price
    from pack_prices
    where coalesce(voltage, area, size, tariff, province, municipality, feeder_id) is null
    group by rule
)

select over_limit.*, billed_from, billed_to, billed_kwh, has_gap, price
from over_limit
join pack_periods using (rule, period_start)
left join of_subjects using (rule, billed_from, level, subject_id)
left join prices using (rule)
