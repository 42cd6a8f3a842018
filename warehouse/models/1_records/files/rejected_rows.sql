-- The rows that cannot be true.
-- Grain: one row per dataset, row_id.
-- Rule: Reading decides this, by the contract of each dataset. A row is resolved once a later delivery gives its
-- ticket, bill or customer right, or once the newest snapshot no longer has the fault. Each list of districts has the
-- limits of its own years, so only a correction of that list resolves its row.
-- Inputs: batches, rejected_bills, settings, unused_interruptions, unused_rows, valid_adjustments, valid_customers,
-- valid_interruptions.
-- Empty without: unused_rows where status = 'rejected'.
with rejected as materialized (
    select
        unused_rows.*, family, source, snapshot_day, is_corrected,
        not is_corrected and snapshot_day = newest_day as is_of_newest_snapshot
    from unused_rows
    join (select *, max(snapshot_day) over (partition by source) as newest_day from batches) using (dataset, batch)
    where status = 'rejected'
),

delivered as (
    select 'interruptions' as dataset, event_id as record_id, delivery, family from valid_interruptions
    union all
    select 'customers', customer_id, delivery, null from valid_customers
    union all
    select 'adjustments', event_id, delivery, null from valid_adjustments
),

put_right as (
    select dataset, rejected.row_id
    from delivered
    join rejected using (dataset, record_id)
    where delivered.delivery > rejected.delivery
        and (dataset != 'interruptions' or delivered.family is not distinct from rejected.family)
    union
    select 'billing', row_id from rejected_bills where resolved
    union
    select dataset, row_id
    from rejected
    anti join (from rejected where is_of_newest_snapshot) using (source, record_id)
    where not is_of_newest_snapshot and dataset != 'districts'
    union
    select dataset, row_id from rejected where dataset = 'districts' and is_corrected
),

dated as (
    select 'interruptions' as dataset, row_id, local_day as one_day, timezone(timezone, "end")::date as other_day
    from (from unused_interruptions where status = 'rejected')
    cross join settings
    union all
    select 'billing', row_id, period_start, period_end from rejected_bills
)

select
    rejected.* rename (fault as reason), put_right.row_id is not null as resolved,
    least(one_day, other_day) as first_day, greatest(one_day, other_day) as last_day
from rejected
left join put_right using (dataset, row_id)
left join dated using (dataset, row_id)
