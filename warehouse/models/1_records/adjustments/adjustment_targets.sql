-- Each current adjustment against each outage row that it is about.
-- Grain: one row per adjustment_row_id, row_id.
-- Rule: An adjustment is about the event of its ticket that the ledger held when it came, or else the first to come
-- after it. So a later use of the number is not touched. If several events fit, it is ambiguous.
-- Inputs: adjustable_rows, adjustment_versions, batches, event_rows.
-- Empty without: adjustment_versions.
with first_runs as (
    select event_key, min(run) as event_run, min(local_day) as first_day, max(local_day) as last_day
    from event_rows
    semi join adjustment_versions using (event_id)
    join (select batch, run from batches where dataset = 'interruptions') using (batch)
    group by event_key
),

fitting as (
    select
        adjustment.row_id as adjustment_row_id, outage.row_id, event_key, field, new_value, ruling, impossibility,
        to_json(outage) ->> field as old_value
    from adjustable_rows as outage
    join first_runs using (event_key)
    join (from adjustment_versions where is_current) as adjustment using (event_id)
    where coalesce(who in (customer_id, load_point_id, device_id), who is null)
        and coalesce(event_day between first_day and last_day, event_day is null)
    qualify greatest(event_run, first_run) = min(greatest(event_run, first_run)) over (partition by adjustment.row_id)
)

select *, count(distinct event_key) over (partition by adjustment_row_id) > 1 as is_ambiguous
from fitting
