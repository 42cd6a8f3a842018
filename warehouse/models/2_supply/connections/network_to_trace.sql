-- The network in which the run finds what each device fed on the day it opened.
-- Grain: one row per component_id, term_from.
-- Rule: A component carries power on the days when it is in service, unless it is normally open. One that
-- was retired is no second path beside its successor between the same nodes, which often has no date of its own.
-- Inputs: assets, opened_devices.
-- Empty without: opened_devices.
with placed as materialized (
    select *, least(from_node, to_node) as one_end, greatest(from_node, to_node) as other_end
    from assets
    where from_node is not null and to_node is not null
),

succeeded as (
    select distinct retired.row_id, retired.term_from, true as has_successor
    from (from placed where is_listed and in_service_to < term_to) as retired
    join placed as successor using (one_end, other_end)
    where not successor.normally_open
        and successor.in_service_from <= retired.in_service_from and successor.in_service_to > retired.in_service_to
)

select
    component_id, from_node, to_node, term_from, term_to, in_service_from, in_service_to,
    not normally_open and has_successor is null as can_carry
from placed
left join succeeded using (row_id, term_from)
