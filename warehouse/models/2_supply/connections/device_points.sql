-- The load points that each device fed on each day on which it opened.
-- Grain: one row per device_id, local_day, load_point_id.
-- Rule: A stated kVA or kW is shared among them by their own kVA, or equally if one of them gives none.
-- Inputs: device_nodes, point_terms.
-- Empty without: device_nodes.
with fed as (
    select device_id, local_day, load_point_id, kva
    from device_nodes
    join point_terms using (node)
    where is_listed and local_day between term_from and term_to
),

totals as (
    select
        device_id, local_day, count(*) as points,
        case when count(kva) = count(*) then exact_sum(kva) end as total_kva
    from fed
    group by all
)

select device_id, local_day, load_point_id, coalesce(ratio(fed.kva, total_kva), 1 / points) as share
from fed
join totals using (device_id, local_day)
