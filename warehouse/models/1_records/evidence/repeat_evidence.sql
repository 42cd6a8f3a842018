-- Whether each row of a ticket repeats its whole count.
-- Grain: one row per source_name, ticket, batch.
-- Rule: Rows that state a count and differ only in unread columns are for it. Closed rows with the same times and
-- different counts are against it. Rows that only name who was off are merged, so they show nothing.
-- Inputs: sibling_rows, weighed.
-- Empty without: sibling_rows where styles is null.
with tickets as (
    select
        source_name, event_key as ticket, batch, min(row_id) as row_id,
        case
            when count(distinct ("start", "end", updated_at, coalesce(customers, kva))) filter ("end" is not null)
                > count(distinct ("start", "end", updated_at)) filter ("end" is not null) then 'against'
            when count(distinct (values_hash, updated_at)) < count(*) then 'for'
            when count(distinct (coalesce(customers, kva), updated_at)) > count(distinct [updated_at]) then 'beside'
        end as role
    from sibling_rows
    where styles is null and greatest(customers, kva, customer_minutes) > 0 and not cancelled
    group by source_name, event_key, batch
),

evidence as (
    select *, 'rows' as setting, 'repeats' as value, if(role = 'against', 'if_holds', null) as doubted
    from tickets
    where role is not null
)

select * from weighed('evidence')
