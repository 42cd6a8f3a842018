-- Where a count falls on closing: the rows whose count is raised to that of an earlier version.
-- Grain: one row per row_id.
-- Rule: A ticket has the largest count among its versions. Where it now has several rows, each step and place is
-- compared by itself, and the row that ends last takes what is missing.
-- Inputs: count_evidence, event_keys, outage_files, outdated_rows, replaced_outages, valid_interruptions,
-- version_evidence.
-- Empty without: outage_files where count = 'peak'; count_evidence where holds.
with files as (
    select
        batch, source_name, count,
        coalesce(list_contains(styles, 'versions'),
            source_name in (select source_name from version_evidence where holds))
            as has_versions
    from outage_files
),

zeroed as (
    select (source_name, event_id) from count_evidence where holds and role = 'for'
),

every_version as materialized (
    select
        row_id, event_key, "end", customers,
        coalesce(count = 'peak', (source_name, event_id) in (from zeroed)) as is_peak,
        hash(batch, if(has_versions, coalesce(epoch_us(updated_at), row_id), null)) as version,
        hash(step_id, "start", feeder_id, district_id, device_id, load_point_id, customer_id, phase) as step
    from valid_interruptions
    join event_keys using (row_id)
    join files using (batch)
    anti join (from outdated_rows where is_repeat) using (row_id)
    where customers is not null and not cancelled
),

standing as (
    select
        event_key, step,
        arg_max(row_id, (coalesce("end", 'infinity'), row_id)) as row_id,
        sum(customers) as total,
        count(*) over (partition by event_key) = 1 as is_whole_ticket
    from every_version
    anti join replaced_outages using (row_id)
    where is_peak
    group by event_key, step
),

totals as (
    select standing.row_id, sum(customers) - any_value(total) as missing
    from every_version
    join standing using (event_key)
    where is_whole_ticket or standing.step = every_version.step
    group by standing.row_id, version
)

select row_id, (any_value(customers) + max(missing))::bigint as customers
from totals
join every_version using (row_id)
group by row_id
having max(missing) > 0
