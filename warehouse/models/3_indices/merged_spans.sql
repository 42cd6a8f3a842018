-- The spans of the rows that overlap some other row, under each basis.
-- Grain: one row per row_id, cohort, in_all, in_forced, in_planned, in_excluding_major_events.
-- Rule: The rows of one basis that overlap or touch on one cohort are one span. It takes its cause and its event from
-- the row that began it.
-- Inputs: basis_rows, merged_spans_of, overlapping_hits, with_bases.
-- Empty without: overlapping_hits.
with labelled as (
    select merged.*, kind, event_key, cause, event_class, event_weather, event_minutes, true as reaches_someone
    from merged_spans_of('basis_rows') as merged
    join overlapping_hits using (row_id, cohort)
)

select * from with_bases('labelled')
