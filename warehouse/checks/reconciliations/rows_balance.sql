-- Every row read has one fate, and the published tables hold exactly the rows that the accounts say.
with published as (
    select 'interruptions' as dataset, delivery from interruptions
    union all select 'customers', delivery from customers
    union all select 'billing', delivery from billing
    union all select 'feeders', delivery from feeders
    union all select 'load_points', delivery from load_points
    union all select 'components', delivery from components
    union all select 'energy_received', delivery from energy_received
    union all select 'load_shapes', delivery from load_shapes
    union all select 'class_defaults', delivery from class_defaults
    union all select 'damage_curves', delivery from damage_curves
    union all select 'load_curves', delivery from load_curves
    union all select 'switch_candidates', delivery from switch_candidates
    union all select 'works', delivery from works
    union all select 'work_changes', delivery from work_changes
),

accounts as (
    select dataset, delivery, sum(rows_current) as accounted
    from (from deliveries union all from reference_files)
    group by all
)

select dataset, delivery
from accounts
full join (select dataset, delivery, count(*) as held from published group by all) using (dataset, delivery)
where accounted is distinct from coalesce(held, 0)
