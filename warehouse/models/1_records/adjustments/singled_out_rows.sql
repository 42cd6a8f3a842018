-- Each current adjustment of one row, against that row and its copies in other files.
-- Grain: one row per adjustment_row_id, row_id.
-- Rule: The file is the one with that checksum, or else the newest of that name when the adjustment came. A copy has
-- the same values, and the same place among the equal rows of its file. Failing that, it is the one row of its file
-- with the same ticket, step, start, place and count.
-- Inputs: adjustment_versions, outage_files, read_interruptions, unused_interruptions.
-- Empty without: adjustment_versions where outage_row is not null.
with every_row as not materialized (
    select
        row_id, batch, family, source_row, values_hash,
        hash(event_id, step_id, "start", place_of(outage), customers) as likeness
    from (from read_interruptions union all by name from unused_interruptions where status = 'rejected') as outage
),

named_files as (
    select adjustment.row_id as adjustment_row_id, files.batch, outage_row
    from (from adjustment_versions where is_current and outage_row is not null) as adjustment
    join outage_files as files on files.source_file = outage_file
    where coalesce(files.sha256 = outage_sha256, files.run <= first_run)
    qualify files.delivery = max(files.delivery) over (partition by adjustment.row_id)
),

named as materialized (
    select adjustment_row_id, row_id, likeness
    from every_row
    join named_files on named_files.batch = every_row.batch and outage_row = source_row
),

alike as materialized (
    select
        *, row_number() over (partition by batch, values_hash order by row_id) as position,
        count(*) over (partition by batch, likeness) = 1 as is_alone
    from every_row
    semi join named using (likeness)
)

select distinct adjustment_row_id, copy.row_id
from named
join alike as original using (row_id)
join alike as copy on copy.likeness = original.likeness and copy.family is not distinct from original.family
where (copy.values_hash = original.values_hash and copy.position = original.position)
    or (copy.is_alone and original.is_alone and copy.batch > original.batch)
