-- The rows that were read, and are neither current nor rejected.
-- Grain: one row per dataset, row_id.
-- Rule: A row is skipped or a duplicate as reading found it. It is superseded if another file replaced it.
-- Inputs: adjustment_versions, batches, dropped_outages, repeated_references, replaced_bills, replaced_customers,
-- unused_rows.
with aside as (
    select dataset, status, row_id, batch, source_sheet, source_row, record_id
    from unused_rows
    where status in ('skipped', 'duplicate')
    union all by name
    select 'duplicate' as status, * exclude (delivery, source_file) from repeated_references
    union all by name
    select 'interruptions' as dataset, if(ground = 'a repeat', 'duplicate', 'superseded') as status, *
    from dropped_outages
    where ground != 'rejected'
    union all by name
    select 'customers' as dataset, 'superseded' as status, * exclude (by_row_id) from replaced_customers
    union all by name
    select
        'adjustments' as dataset, 'superseded' as status, row_id, batch, source_sheet, source_row,
        event_id as record_id, by_batch
    from adjustment_versions
    where not is_current
    union all by name
    select 'billing' as dataset, 'superseded' as status, row_id, batch, source_sheet, source_row, record_id, by_batch
    from replaced_bills
)

select aside.*, own.delivery, own.source_file, successor.delivery as superseded_by
from aside
join batches as own using (dataset, batch)
left join batches as successor on successor.dataset = aside.dataset and successor.batch = by_batch
