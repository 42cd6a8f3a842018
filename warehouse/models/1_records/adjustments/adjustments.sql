-- The adjustments in force, each with what became of it.
-- Grain: one row per row_id.
-- Rule: An accepted adjustment applies, unless its ticket is unknown or ambiguous, or the result is impossible.
-- Inputs: adjustable_rows, adjustment_targets, adjustment_versions, impossible_adjustments, rejected_targets.
-- Empty without: adjustment_versions.
with found as (
    select adjustment_row_id as row_id, bool_or(is_ambiguous) as is_ambiguous from adjustment_targets group by all
),

judged as (
    select
        adjustment_versions.*,
        case
            when ruling = 'refused' then null
            when found.row_id is null and adjustment_versions.row_id in (select adjustment_row_id from rejected_targets)
                then if(field = 'cancelled', null, message.still_rejected())
            when found.row_id is null and outage_row is not null then message.no_longer_counts()
            when found.row_id is null
                and event_id not in (select event_id from adjustable_rows where event_id is not null)
                then message.unknown_ticket()
            when found.row_id is null then message.no_fitting_row()
            when is_ambiguous then message.ambiguous_ticket()
            when ruling = 'claimed' then null
            when impossibility is not null then message.impossible_value(
                value := value, flaw := stored_message(impossibility, json_extract(value_fault, 'flaw'))
            )
            else fault
        end as obstacle
    from adjustment_versions
    left join found using (row_id)
    left join impossible_adjustments on adjustment_row_id = row_id
    where is_current
)

select
    *,
    coalesce(message.not_applied(obstacle := obstacle)['text'], if(ruling = 'accepted', 'applied', ruling)) as outcome
from judged
