-- Every period of the window, also those with no observed day: the utility's, the calendar years, and each pack's.
-- Grain: one row per regulation, period_start, period_end.
-- Rule: The utility's own have an empty text for regulation. A pack's period has the days whose bills value it.
-- Inputs: observed, pack_periods, packs, period_kinds, settings.
with months as (
    select unnest(generate_series(date_trunc('month', first_day), last_day, interval 1 month))::date as month
    from observed
),

calendars as (
    select '' as regulation, period_kind, unnest([year_starts, 1]) as year_starts
    from period_kinds()
    cross join settings
    union
    select regulation::varchar, unnest(['month', 'year', period]), year_starts from packs
),

every_period as (
    select distinct
        regulation, period_kind, start_of_period(period_kind, month, year_starts) as period_start,
        end_of_period(period_kind, period_start) as period_end
    from calendars
    cross join months
),

valued as (
    select packs.regulation::varchar as regulation, period_kind, period_start, billed_from, billed_to
    from pack_periods
    join packs using (rule)
    where in_force and (goes_by_energy(formula) or goes_by_money(formula))
)

select *, (regulation, period_kind) in (select (regulation::varchar, period) from packs) as is_judged
from every_period
left join valued using (regulation, period_kind, period_start)
