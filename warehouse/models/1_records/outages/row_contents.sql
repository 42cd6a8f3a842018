-- What identifies an outage row between files, where no ticket does.
-- Grain: one row per row_id.
-- Rule: A row with no ticket is known by the columns that are read. One whose id is local to its file is known by the
-- start, place and count of that id. Equal ones in one file are different outages.
-- Inputs: id_evidence, outage_files, valid_interruptions.
-- Empty without: valid_interruptions where event_id is null; id_evidence.
with local_tickets as (
    select
        batch, event_id, list(row_id) as row_ids, min(row_id) as row_id,
        hash(min("start"), min(place_of(outage)), sum(customers)) as likeness
    from valid_interruptions as outage
    semi join (from outage_files semi join (from id_evidence where holds) using (source_name)) using (batch)
    where event_id is not null
    group by batch, event_id
)

select row_id, hash(values_hash, row_number() over (partition by batch, values_hash order by row_id)) as content
from valid_interruptions
where event_id is null
union all
select unnest(row_ids), content
from (
    select row_ids, hash(likeness, row_number() over (partition by batch, likeness order by row_id)) as content
    from local_tickets
)
