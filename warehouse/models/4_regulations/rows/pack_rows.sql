-- What each pack makes of each outage row of its periods: why it is left out, or its weights.
-- Grain: one row per rule, row_id.
-- Rule: The first ground that fits leaves a row out. The first weight that fits applies. Rows are of few sorts, so each
-- sort is judged once.
-- Inputs: critical_thresholds, current_outages, event_keys, event_sizes, observed_days, pack_periods, pack_weights,
-- packs, stated_spans.
with pack_days as (
    select
        pack_periods.rule, period_start, in_force, notice_hours, observed_days.day as local_day,
        coalesce(above(events, threshold), false) as is_critical
    from pack_periods
    join packs using (rule)
    join observed_days on day between first_day and last_day
    left join critical_thresholds as critical on critical.rule = pack_periods.rule and critical.day = observed_days.day
),

major_events as materialized (
    select rule, event_key
    from event_sizes
    join packs using (rule)
    where reaches(event_sizes.customers, major_event_share * customers_served) and above(hours, major_event_hours)
),

major_rows as (
    select rule, row_id from event_keys join major_events using (event_key)
    union
    select rule, event_key from major_events
),

of_nobody as (
    select row_id, true as is_of_nobody
    from stated_spans
    where customers = 0 and not reaches_someone and coalesce(kva, 0) = 0
),

placed as not materialized (
    select
        rule, period_start, in_force, is_critical, row_id, planned_end,
        ended_at is null as is_open, customers = 0 as states_nobody,
        kind, purpose, origin, coalesce(exclusion, '') as exclusion, fault_voltage,
        kind = 'planned' and coalesce(minutes_between(notice_at, started_at) >= notice_hours * 60, false) as has_notice
    from current_outages
    join pack_days using (local_day)
),

sorts as (
    select distinct rule, kind, purpose, origin, exclusion, fault_voltage, has_notice from placed
),

judged as (
    select
        sorts.*,
        case
            when exclusion != '' and not list_contains(counted_exclusions, exclusion) then exclusion
            when not list_contains(kinds, sorts.kind) then sorts.kind
            when not list_contains(origins, sorts.origin) then sorts.origin
        end as ground,
        if(list_contains(index_fault_voltages, fault_voltage), null, fault_voltage || ' fault') as ground_for_indices,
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
)

select
    rule, period_start, in_force, row_id, planned_end, has_notice,
    case
        when is_open then 'still open'
        when ground is not null then ground
        when states_nobody and is_of_nobody then 'affects nobody'
        when major_rows.row_id is not null then 'major event'
        when is_critical then 'critical day'
    end as left_out,
    coalesce(left_out, ground_for_indices) as left_out_of_indices,
    count_weight, hours_weight,
    if(planned_end is null, hours_weight, weight_past_end) as overrun_weight
from placed
join judged using (rule, kind, purpose, origin, exclusion, fault_voltage, has_notice)
left join major_rows using (rule, row_id)
left join of_nobody using (row_id)
