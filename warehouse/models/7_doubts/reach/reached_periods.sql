-- The periods of each table that each open reach touches.
-- Grain: one row per reach, figures, regulation, period_start, period_end.
-- Rule: A period is reached if it shares a day with the doubt. A bill reaches the periods that it values.
-- Inputs: open_reaches, touched_tables, window_periods.
-- Empty without: open_reaches.
with periods as (
    select
        touches, if(figures = 'billed_penalties', 'penalties', figures) as figures, regulation, period_start,
        period_end,
        if(touched_tables.figures = 'billed_penalties', billed_from, period_start) as reached_from,
        if(touched_tables.figures = 'billed_penalties', billed_to, period_end) as reached_to
    from touched_tables
    join window_periods on (regulation = '') = (touched_tables.figures in ('indices', 'eia_861'))
    where is_judged or touched_tables.figures not in ('penalties', 'billed_penalties')
)

select reach, figures, periods.regulation, period_start, period_end, caveat, level, customer_id
from open_reaches
join periods using (touches)
where first_day <= reached_to and last_day >= reached_from
    and coalesce(open_reaches.regulation = periods.regulation, true)
