-- Each current adjustment of one row, against that row and its copies in other files.
-- Grain: one row per adjustment_row_id, row_id.
-- Rule: The file is the one with that checksum, or else the newest of that name when the adjustment came. A copy has
-- the same values, and the same place among the equal rows of its file.
-- Inputs: adjustment_versions, outage_files, read_interruptions, unused_interruptions.
-- Empty without: adjustment_versions where outage_row is not null.
with every_row as not materialized (
    select row_id, batch, family, source_row, values_hash from read_interruptions
    union all
    select row_id, batch, family, source_row, values_hash from unused_interruptions where status = 'rejected'
),

named_files as (
    select adjustment.row_id as adjustment_row_id, files.batch, outage_row
    from (from adjustment_versions where is_current and outage_row is not null) as adjustment
    join outage_files as files on files.source_file = outage_file
    where coalesce(files.sha256 = outage_sha256, files.run <= first_run)
    qualify files.delivery = max(files.delivery) over (partition by adjustment.row_id)
),

named as materialized (
    select adjustment_row_id, row_id, values_hash
    from every_row
    join named_files on named_files.batch = every_row.batch and outage_row = source_row
),

equals as materialized (
    select *, row_number() over (partition by batch, values_hash order by row_id) as position
    from every_row
    semi join named using (values_hash)
)

select distinct adjustment_row_id, copy.row_id
from named
join equals as original using (row_id)
join equals as copy
    on copy.values_hash = original.values_hash and copy.position = original.position
    and copy.family is not distinct from original.family
