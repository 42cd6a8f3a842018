-- The adjustments in force, each with what became of it.
-- Grain: one row per row_id.
-- Rule: An accepted adjustment applies, unless its ticket is unknown or ambiguous, or the result is impossible.
-- Inputs: adjustable_rows, adjustment_targets, adjustment_versions, impossible_adjustments, rejected_targets.
-- Empty without: adjustment_versions.
with found as (
    select adjustment_row_id as row_id, bool_or(is_ambiguous) as is_ambiguous from adjustment_targets group by all
)

select
    adjustment_versions.*,
    case
        when ruling = 'refused' then ruling
        when found.row_id is null and adjustment_versions.row_id in (select adjustment_row_id from rejected_targets)
            then if(field = 'cancelled', 'applied', 'not applied: the row is still rejected')
        when found.row_id is null and outage_row is not null then 'not applied: that row no longer counts'
        when found.row_id is null and event_id not in (select event_id from adjustable_rows where event_id is not null)
            then 'not applied: the ticket is unknown'
        when found.row_id is null then 'not applied: no row of the ticket fits its who and event_day'
        when is_ambiguous then 'not applied: several events have that ticket, so it needs an event_day'
        when ruling = 'claimed' then ruling
        when impossibility is not null then format('not applied: ''{}'' {}', value, split_part(impossibility, ';', 1))
        else coalesce('not applied: ' || fault, 'applied')
    end as outcome
from adjustment_versions
left join found using (row_id)
left join impossible_adjustments on adjustment_row_id = row_id
where is_current
