-- What each pack makes of each outage row of its periods: why it is left out, or its weights.
-- Grain: one row per rule, row_id.
-- Rule: The first ground that fits leaves a row out: its sort comes before its event, and that before its day.
-- Inputs: event_keys, event_sizes, major_days, observed_days, pack_periods, packs, sorted_rows, special_parts,
-- stated_spans.
with pack_days as (
    select rule, period_start, in_force, day as local_day, major_event as is_major_day
    from pack_periods
    join observed_days on day between first_day and last_day
    left join major_days using (rule, day)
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

special_rows as (
    select distinct rule, row_id, class as day_class from special_parts where is_whole_row
)

select
    rule, period_start, in_force, row_id, planned_end, has_notice, is_apart,
    case
        when ended_at is null then 'still open'
        when ground is not null then ground
        when is_of_nobody then 'affects nobody'
        when major_rows.row_id is not null then 'major event'
        when is_major_day then 'major event day'
        else day_ground(day_class)
    end as left_out,
    coalesce(left_out, ground_for_indices) as left_out_of_indices,
    case when left_out = ground then occasion when left_out = day_ground(day_class) then day_class end as occasion,
    may_be_spared and coalesce(ended_at <= planned_end, false) as is_spared,
    count_weight, hours_weight,
    if(planned_end is null, hours_weight, weight_past_end) as overrun_weight
from sorted_rows
join pack_days using (rule, local_day)
left join major_rows using (rule, row_id)
left join special_rows using (rule, row_id)
left join of_nobody using (row_id)
