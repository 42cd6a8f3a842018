-- The customers whom each open reach touches in each judged period: one, a cohort, or, with neither, everybody.
-- Grain: one row per reach, figures, regulation, period_start, cohort, customer_id.
-- Rule: A doubt that names a customer reaches no other.
-- Inputs: reached_periods, reached_places, window_periods.
with periods as materialized (
    select reach, figures, regulation, period_start, caveat, customer_id
    from reached_periods
    semi join (from window_periods where is_judged) using (regulation, period_start, period_end)
    where figures in ('compliance', 'penalties') and coalesce(level = 'customer', true)
)

select *, null::bigint as cohort from periods where customer_id is not null
union all
select *, null from (from periods where customer_id is null) anti join reached_places using (reach)
union all
select periods.*, cohort
from (select distinct reach, cohort from reached_places where cohort is not null)
join (from periods where customer_id is null) as periods using (reach)
