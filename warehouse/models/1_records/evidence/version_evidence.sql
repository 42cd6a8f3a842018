-- Whether the rows of a ticket are its versions.
-- Grain: one row per source_name, ticket, batch, step.
-- Rule: They are if each updated_at has the same starts and counts. Rows at one time and place that differ in these too
-- could be versions or groups, whatever the rest of the source shows. Where versions hold, so could rows in other
-- places.
-- Inputs: sibling_rows, weighed.
-- Empty without: sibling_rows where styles is null and updated_at is not null.
with stamped as materialized (
    select * from sibling_rows where styles is null and updated_at is not null
),

snapshots as (
    select
        source_name, event_key, batch, step, updated_at, max(row_id) as row_id,
        bit_xor(distinct hash("start", customers, kva)) filter (customers is distinct from 0) as groups,
        min("start") as first_start, max(coalesce("end", 'infinity')) as last_end
    from stamped
    group by all
),

of_steps as (
    select
        source_name, event_key as ticket, batch, step, max(row_id) as row_id,
        if(count(distinct groups) <= 1, 'for', 'against') as role,
        if(role = 'for', 'unless_holds', 'always') as doubted
    from snapshots
    group by source_name, event_key, batch, step
    having count(*) > 1 and (max(first_start) < min(last_end) or min(first_start) = max(first_start))
),

of_places as (
    select source_name, event_key as ticket, batch, max(row_id) as row_id, 'beside' as role, 'if_holds' as doubted
    from (
        select *, max(updated_at) over (partition by event_key, batch) as newest
        from snapshots
        qualify updated_at = max(updated_at) over (partition by event_key, batch, step)
    )
    group by source_name, event_key, batch
    having bool_or(updated_at < newest)
),

evidence as (
    select *, 'rows' as setting, 'versions' as value from (from of_steps union all by name from of_places)
)

select * from weighed('evidence')
