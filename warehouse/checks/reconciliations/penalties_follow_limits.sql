-- A penalty has an exceeded limit or a payment for an interruption, unless no limit fits. A subject over a limit that
-- carries a penalty has one.
with exceeded as (
    select compliance.*, formula
    from compliance
    join regulations
        on regulations.regulation = compliance.regulation
        and coalesce(applies_from <= period_end, true) and coalesce(applies_to >= period_start, true)
    where exceeded
)

select regulation, level, subject_id, period_start
from penalties
anti join exceeded using (regulation, level, subject_id, period_start)
anti join (from penalty_items where paid_rows is not null) using (regulation, subject_id, period_start)
where amount is not null or formula != 'no limit fits'
union all
select regulation, level, subject_id, period_start
from exceeded
anti join penalties using (regulation, level, subject_id, period_start)
where if(level = 'customer', formula != 'none', values_areas(formula) and level in ('system', 'feeder'))
    and indicator not like 'normalised%'
union all
select regulation, level, subject_id, period_start
from penalties
where amount < 0 or (amount is null and not provisional)
