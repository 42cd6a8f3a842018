-- The half-hours in which counted interruptions start, for the packs that normalise, as in New Zealand.
-- Grain: one row per rule, starts_at, indicator.
-- Rule: An interruption's whole value lies in the half-hour in which it starts. A half-hour in any run of the year
-- whose sum is above the boundary is cut down to its equal share of the boundary. Only the runs that start with an
-- interruption need to be tried, since moving a run forward to its first one loses nothing.
-- Inputs: denominators, pack_lines, pack_periods, packs, settings.
-- Empty without: packs where normalising_hours is not null.
with years as (
    select
        rule, packs.regulation, period_start, saidi_boundary, saifi_boundary, customers_served,
        normalising_hours * 2 as run_length,
        epoch_us(timezone(timezone, period_start::timestamp)) as year_began
    from pack_periods
    join packs using (rule)
    left join (from denominators where scope = 'system') using (period_kind, period_start)
    cross join settings
    where normalising_hours is not null
),

sums as (
    select
        rule, period_start, (epoch_us(started_at) - year_began) // 1800000000 as half_hour, min(local_day) as local_day,
        sum(customers)::double as customers, exact_sum(customer_minutes) as customer_minutes
    from pack_lines
    join years using (rule, period_start)
    where contributes and not is_apart
    group by all
),

valued as (
    select
        rule, regulation, period_start, half_hour, local_day, year_began, run_length, customers_served,
        unnest(['normalised_saifi', 'normalised_saidi_minutes']) as indicator,
        unnest([customers, customer_minutes]) as amount,
        unnest([saifi_boundary, saidi_boundary]) as boundary
    from sums
    join years using (rule, period_start)
),

runs as (
    select *, ratio((sum(amount::decimal(38, 9)) over run)::double, customers_served) as run_value
    from valued
    window run as (
        partition by rule, period_start, indicator order by half_hour
        range between current row and run_length - 1 following
    )
)

select
    rule, regulation, period_start, local_day, indicator, amount,
    make_timestamptz(year_began + half_hour * 1800000000) as starts_at,
    ratio(amount, customers_served) as value,
    max(run_value) over (same_year range between run_length - 1 preceding and current row) as largest_run,
    case
        when above(largest_run, boundary) and value is not null
            then least(amount, boundary / run_length * customers_served)
        when value is not null then amount
    end as normalised_amount,
    ratio(normalised_amount, customers_served) as normalised_value
from runs
window same_year as (partition by rule, period_start, indicator order by half_hour)
