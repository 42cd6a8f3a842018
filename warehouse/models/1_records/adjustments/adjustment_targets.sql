-- Each current adjustment against each outage row that it is about.
-- Grain: one row per adjustment_row_id, row_id.
-- Rule: An adjustment is about the event of its ticket that the ledger held when it came, or else the first to come
-- after it. So a later use of the number is not touched. If several events fit, it is ambiguous.
-- Inputs: adjustable_rows, adjustment_versions, event_rows, outage_files, rejected_targets, singled_out_rows.
-- Empty without: adjustment_versions.
with first_runs as (
    select event_key, min(run) as event_run, min(local_day) as first_day, max(local_day) as last_day
    from event_rows
    semi join adjustment_versions using (event_id)
    join (select batch, run from outage_files) using (batch)
    group by event_key
),

fitting as (
    select
        adjustment.row_id as adjustment_row_id, outage.row_id, event_key, field, new_value, ruling, impossibility,
        to_json(outage) ->> field as old_value
    from adjustable_rows as outage
    join first_runs using (event_key)
    join (from adjustment_versions where is_current and outage_row is null) as adjustment using (event_id)
    where coalesce(who in (customer_id, load_point_id, device_id), who is null)
        and coalesce(event_day between first_day and last_day, event_day is null)
    qualify greatest(event_run, first_run) = min(greatest(event_run, first_run)) over (partition by adjustment.row_id)
),

singled_out as (
    select
        adjustment_row_id, outage.row_id, event_key, field, new_value, ruling, impossibility,
        to_json(outage) ->> field as old_value
    from adjustable_rows as outage
    join singled_out_rows using (row_id)
    join adjustment_versions as adjustment on adjustment.row_id = adjustment_row_id
)

-- A mended row already has its new values.
select
    targets.* replace (if(rejected.row_id is null, targets.old_value, rejected.old_value) as old_value),
    count(distinct event_key) over (partition by adjustment_row_id) > 1 as is_ambiguous
from (from fitting union all from singled_out) as targets
left join rejected_targets as rejected using (adjustment_row_id, row_id)
