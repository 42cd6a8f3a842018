-- The accepted adjustments that would give an outage row which cannot be true.
-- Grain: one row per adjustment_row_id.
-- Rule: The adjustments of a row are tried together. If the result is impossible, those that are impossible by
-- themselves are to blame, or else all that bear on the fault.
-- Inputs: adjustable_rows, adjustment_targets.
-- Empty without: adjustment_targets.
with accepted as materialized (
    select
        adjustment_row_id, row_id, field, new_value,
        if(field in ('start', 'end', 'duration_minutes', 'cancelled'), 'times', 'who') as topic
    from adjustment_targets
    where ruling = 'accepted' and impossibility is null and not is_ambiguous and field in (
        'start', 'end', 'duration_minutes', 'cancelled', 'customers', 'kva', 'customer_id', 'load_point_id', 'device_id'
    )
    qualify adjustment_row_id = max(adjustment_row_id) over (partition by row_id, field)
),

trials as (
    select row_id, topic, adjustment_row_id as alone, map(list(field), list(new_value)) as changes
    from accepted
    group by grouping sets ((row_id, topic), (row_id, topic, adjustment_row_id))
),

tried as (
    select
        row_id, topic, alone,
        case
            when adjusted(changes, 'cancelled', cancelled) then null
            when topic = 'who' then if(
                coalesce(
                    adjusted(changes, 'customers', customers)::varchar, adjusted(changes, 'kva', kva)::varchar,
                    adjusted(changes, 'customer_id', customer_id), adjusted(changes, 'load_point_id', load_point_id),
                    adjusted(changes, 'device_id', device_id)
                ) is null,
                message.would_name_nobody(), null
            )
            when adjusted(changes, 'start', "start") is null then message.would_lack_start()
            when adjusted_end(changes, "start", "end") < adjusted(changes, 'start', "start")
                then message.would_end_before_start()
            when year(adjusted_end(changes, "start", "end")) > 2099 then message.would_end_too_late()
        end as fault
    from trials
    join adjustable_rows using (row_id)
),

suspects as (
    select adjustment_row_id, together.fault, by_itself.fault is not null as fails_alone
    from accepted
    join (from tried where alone is null and fault is not null) as together using (row_id, topic)
    join tried as by_itself on by_itself.row_id = accepted.row_id and by_itself.alone = adjustment_row_id
    qualify fails_alone or not bool_or(fails_alone) over (partition by accepted.row_id, accepted.topic)
)

select adjustment_row_id, min(fault) as fault
from suspects
group by adjustment_row_id
