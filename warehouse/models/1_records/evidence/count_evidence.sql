-- Whether a source's count falls to zero, or to a blank, when a ticket closes.
-- Grain: one row per source_name, ticket.
-- Rule: A ticket that closes so after an earlier count is for it, and is in doubt among ordinary tickets. One that
-- closes with a count is against it. Where it holds, the count of a ticket that was never seen with one is unknown.
-- Inputs: outage_files, read_interruptions, uncounted_rows, weighed.
-- Empty without: read_interruptions where customers = 0; uncounted_rows.
with counted as not materialized (
    select row_id, batch, event_id, "end", updated_at, customers from read_interruptions where not cancelled
    union all
    select row_id, batch, event_id, "end", updated_at, 0 from uncounted_rows
),

of_source as not materialized (
    select counted.*, source_name
    from counted
    join (select batch, source_name from outage_files where count is null) using (batch)
    where event_id is not null and customers is not null
),

zeroed as materialized (
    select *, (batch, coalesce(updated_at, '-infinity')) as version
    from of_source
    semi join (select source_name, event_id from of_source where customers = 0 and "end" is not null)
        using (source_name, event_id)
),

judged as materialized (
    select
        source_name, event_id, max(row_id) filter (is_newest and "end" is not null) as row_id,
        case
            when max(customers) filter (is_newest and "end" is not null) = 0
                then if(max(customers) > 0, 'for', 'beside')
        end as role
    from (select *, version = max(version) over (partition by source_name, event_id) as is_newest from zeroed)
    group by source_name, event_id
    having role is not null
),

ordinary as (
    select source_name, event_id, min(row_id) as row_id, 'against' as role
    from of_source
    semi join (from judged where role = 'for') using (source_name)
    anti join judged using (source_name, event_id)
    where "end" is not null
    group by source_name, event_id
),

evidence as materialized (
    select
        source_name, 'count' as setting, 'peak' as value, row_id as ticket, row_id, role,
        case role when 'for' then 'unless_holds' when 'beside' then 'if_holds' end as doubted,
        if(role = 'for', event_id, null) as event_id
    from (from judged union all from ordinary)
)

select * from weighed('evidence')
