-- The km-years or unit-years of each class, on each kind of day.
-- Grain: one row per component_class, year, weather, major_event.
-- Rule: Each observed day adds what was in service on it. The weather is empty without weather_days.
-- Inputs: assets, class_units, daily_indices, day_weather, periods.
-- Empty without: class_units where unit is not null.
with stays as (
    select
        component_class, in_service_from, in_service_to,
        exact_sum(if(unit = 'km', length_km, coalesce(quantity, 1))) as size
    from assets
    join class_units using (component_class)
    where is_listed
    group by all
),

-- Days of one kind in one year are counted along, so that a stay needs only the counts at its two ends.
days as materialized (
    select
        day, dense_rank() over (order by weather, major_event, period_start) as kind, weather, major_event,
        year(period_start) as year, period_end - period_start + 1 as days_in_year,
        row_number() over (same_kind order by day) as number
    from daily_indices
    join periods on period_kind = 'year' and day between period_start and period_end
    left join day_weather using (day)
    window same_kind as (partition by weather, major_event, period_start)
),

counted as (
    select
        component_class, kinds.year, kinds.weather, kinds.major_event,
        size * greatest(0, coalesce(until.number, 0) - coalesce(before.number, 0)) / kinds.days_in_year as years
    from stays
    cross join (select distinct kind, year, weather, major_event, days_in_year from days) as kinds
    asof left join days as until on until.kind = kinds.kind and in_service_to >= until.day
    asof left join days as before on before.kind = kinds.kind and in_service_from > before.day
)

select component_class, year, weather, major_event, exact_sum(years) as exposure_years from counted group by all
