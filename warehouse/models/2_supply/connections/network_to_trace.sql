-- The network in which the run finds what each device feeds.
-- Grain: one row per component_id.
-- Rule: It is the network as it stood on the last observed day.
-- Inputs: assets, named_in_outages, observed.
-- Empty without: named_in_outages where what = 'device'.
select
    component_id, from_node, to_node,
    not normally_open
        and last_day between coalesce(in_service_from, last_day) and coalesce(in_service_to, last_day) as closed
from assets
cross join observed
where from_node is not null and to_node is not null
