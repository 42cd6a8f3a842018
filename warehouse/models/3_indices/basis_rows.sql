-- The rows of each basis that overlap some other row, and so have to be merged under that basis.
-- Grain: one row per selection, row_id.
-- Rule: A row is in the basis "all", in that of its kind, and in "excluding_major_events" unless it starts on a major
-- event day.
-- Inputs: daily_indices, overlapping_hits.
-- Empty without: overlapping_hits.
with overlapped as (
    select distinct row_id, kind, local_day from overlapping_hits
)

select 'all' as selection, row_id from overlapped
union all
select kind, row_id from overlapped
union all
select 'excluding_major_events', row_id from overlapped anti join daily_indices on day = local_day and major_event
