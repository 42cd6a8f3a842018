-- Energy that was received and not billed, for the system and each metered feeder.
-- Grain: one row per scope, scope_id, period_kind, period_start.
-- Rule: Meter readings and bills that cross a period's edge are split by days.
-- Inputs: billing, connections, energy_received, period_kinds, settings.
-- Empty without: energy_received.
with metered_periods as (
    select distinct
        period_kind,
        start_of_period(period_kind, month::date, year_starts) as first_day,
        end_of_period(period_kind, first_day) as last_day
    from (
        select unnest(generate_series(date_trunc('month', period_start), period_end, interval 1 month)) as month
        from energy_received
    )
    cross join period_kinds()
    cross join settings
),

-- A bill belongs to the feeder that its customer was on when it began, or else to their first.
bills as (
    select
        version.feeder_id,
        period_start, period_end,
        exact_sum(kwh) as kwh
    from billing
    asof left join (
        select
            *,
            case
                when row_number() over (partition by customer_id order by first_day) = 1 then date '0001-01-01'
                else first_day
            end as since
        from connections
    ) as version on version.customer_id = billing.customer_id and billing.period_start >= version.since
    group by all
),

flows as (
    select 'received' as flow, feeder_id, period_start, period_end, kwh from energy_received
    union all
    select 'billed', feeder_id, period_start, period_end, kwh from bills
),

scoped as (
    select 'system' as scope, 'all' as scope_id, * from flows
    union all
    select 'feeder', feeder_id, * from flows where feeder_id is not null
),

split as (
    select
        scope, scope_id, period_kind, first_day, flow,
        exact_sum(kwh * shared_days(period_start, period_end, first_day, last_day) / (period_end - period_start + 1))
            as kwh,
        len(list_distinct(flatten(list(
            distinct range(greatest(period_start, first_day) - first_day, least(period_end, last_day) - first_day + 1)
        )))) = last_day - first_day + 1 as covers_period
    from scoped
    join metered_periods on period_start <= last_day and period_end >= first_day
    group by scope, scope_id, period_kind, first_day, last_day, flow
)

select
    scope, scope_id, period_kind,
    first_day as period_start,
    received.covers_period and coalesce(billed.covers_period, false) as complete,
    received.kwh as received_kwh,
    billed.kwh as billed_kwh,
    received.kwh - billed.kwh as lost_kwh,
    ratio(lost_kwh, received.kwh) as loss_share
from (from split where flow = 'received') as received
left join (from split where flow = 'billed') as billed using (scope, scope_id, period_kind, first_day)
