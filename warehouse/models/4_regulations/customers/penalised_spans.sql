-- For the formula excess_minutes: the part of each span that is paid for.
-- Grain: one row per rule, cohort, tariff, interruptions_limit, hours_limit, row_id.
-- Rule: All time is paid for once a limit is passed. Each minute is weighted by the load shape of the customer's
-- tariff.
-- Inputs: customer_spans, customers_over, load_shapes, packs, settings.
-- Empty without: packs where formula = 'excess_minutes'.
with groups as (
    select distinct rule, period_start, cohort, tariff, interruptions_limit, customers_over.hours_limit
    from customers_over
    join packs using (rule)
    where formula = 'excess_minutes'
),

ordered as (
    select
        *,
        row_number() over in_order as place,
        sum(epoch_us(ended_at) - epoch_us(started_at)) over (in_order rows between unbounded preceding and 1 preceding)
            as microseconds_before
    from groups
    join customer_spans using (rule, period_start, cohort)
    where counted
    window in_order as (partition by rule, period_start, cohort, tariff, interruptions_limit, hours_limit
        order by started_at)
),

cut as (
    select
        ordered.*,
        case
            when place > interruptions_limit then started_at
            when ordered.hours_limit is null then null
            when packs.hours_limit = 'per_interruption'
                then if(above(minutes / 60, ordered.hours_limit), started_at, null)
            else started_at + to_microseconds(greatest(0,
                round(ordered.hours_limit * 3600e6) - coalesce(microseconds_before, 0))::bigint)
        end as penalised_from
    from ordered
    join packs using (rule)
    where penalised_from < ended_at
),

stretches as (
    select distinct tariff, penalised_from, ended_at from cut where exists (from load_shapes)
),

-- Half hours of the local clock, since some zones change by one.
half_hours as (
    select
        stretches.*, timezone,
        unnest(range(
            penalised_from - to_microseconds(epoch_us(timezone(timezone, penalised_from)) % 1800000000),
            ended_at,
            interval 30 minutes
        )) as half_from
    from stretches
    cross join settings
),

shaped as (
    select
        half_hours.tariff, penalised_from, ended_at,
        exact_sum(
            minutes_between(greatest(half_from, penalised_from), least(half_from + interval 30 minutes, ended_at))
            * coalesce(own.factor, common.factor, 1)
        ) as shaped_minutes
    from half_hours
    left join load_shapes as own on own.tariff = half_hours.tariff and own.hour = hour(timezone(timezone, half_from))
    left join (from load_shapes where tariff is null) as common on common.hour = hour(timezone(timezone, half_from))
    group by all
)

select
    rule, regulation, period_start, cohort, cut.tariff, interruptions_limit, hours_limit, row_id, cut.penalised_from,
    minutes_between(cut.penalised_from, cut.ended_at) as minutes,
    coalesce(shaped_minutes, minutes_between(cut.penalised_from, cut.ended_at)) as shaped_minutes
from cut
left join shaped
    on shaped.tariff is not distinct from cut.tariff
    and shaped.penalised_from = cut.penalised_from and shaped.ended_at = cut.ended_at
