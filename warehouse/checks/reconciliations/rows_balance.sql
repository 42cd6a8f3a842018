-- Every row read has one fate, and the published tables hold exactly the rows that the accounts say.
with published as (
    select 'interruptions' as dataset, delivery, count(*) as held from interruptions group by all
    union all select 'customers', delivery, count(*) from customers group by all
    union all select 'billing', delivery, count(*) from billing group by all
    union all select 'feeders', delivery, count(*) from feeders_history group by all
    union all select 'load_points', delivery, count(*) from load_points_history group by all
    union all select 'components', delivery, count(*) from components_history group by all
    union all select 'districts', delivery, count(*) from districts_history group by all
    union all select 'special_days', delivery, count(*) from special_days group by all
    union all select 'weather_days', delivery, count(*) from weather_days group by all
    union all select 'energy_received', delivery, count(*) from energy_received group by all
    union all select 'load_shapes', delivery, count(*) from load_shapes group by all
    union all select 'class_defaults', delivery, count(*) from class_defaults group by all
    union all select 'damage_curves', delivery, count(*) from damage_curves group by all
    union all select 'load_curves', delivery, count(*) from load_curves group by all
    union all select 'switch_candidates', delivery, count(*) from switch_candidates group by all
    union all select 'works', delivery, count(*) from works group by all
    union all select 'work_changes', delivery, count(*) from work_changes group by all
    union all select 'adjustments', delivery, count(*) from adjustments group by all
    union all select 'acceptances', delivery, count(*) from acceptances group by all
),

accounts as (
    select dataset, delivery, sum(rows_current) as accounted
    from (from deliveries union all from reference_files)
    group by all
)

select dataset, delivery
from accounts
full join published using (dataset, delivery)
where accounted is distinct from coalesce(held, 0)
