-- What each pack makes of each sort of outage row, whatever its day. There are few sorts, so each is judged once.
-- Grain: one row per rule, kind, purpose, origin, exclusion, fault_voltage, has_notice.
-- Rule: The first ground that fits leaves a row out. The first weight that fits applies. A row that is left out only
-- for its mark of a special day, or as work without notice, can still be the occasion of a payment.
-- Inputs: noticed_rows, pack_weights, packs.
with sorts as (
    select distinct rule, kind, purpose, origin, exclusion, fault_voltage, has_notice from noticed_rows()
)

select
    sorts.*,
    case
        when exclusion != '' and not list_contains(counted_exclusions, exclusion) then exclusion
        when not list_contains(kinds, sorts.kind) then sorts.kind
        when not list_contains(origins, sorts.origin) then sorts.origin
    end as ground,
    if(list_contains(index_fault_voltages, fault_voltage), null, fault_voltage || ' fault') as ground_for_indices,
    case
        when not list_contains(origins, sorts.origin) then null
        when ground = 'planned' and not has_notice then 'no_notice'
        when not list_contains(kinds, sorts.kind) then null
        when ground = 'critical_day' then 'critical'
        when ground = 'emergency' then 'emergency'
    end as occasion,
    planned_apart and sorts.kind = 'planned' as is_apart,
    longest_spares_announced and has_notice as may_be_spared,
    coalesce(arg_min(weight.count, weight.position), 1) as count_weight,
    coalesce(arg_min(weight.hours, weight.position), 1) as hours_weight,
    coalesce(arg_min(coalesce(weight.overrun_hours, weight.hours), weight.position), 1) as weight_past_end
from sorts
join packs using (rule)
left join pack_weights as weight
    on weight.rule = sorts.rule
    and coalesce(weight.kind = sorts.kind, true)
    and (weight.purpose is null or (weight.purpose = sorts.purpose and sorts.kind = 'planned'))
    and coalesce(weight.origin = sorts.origin, true)
    and coalesce(weight.notice = sorts.has_notice, true)
group by all
