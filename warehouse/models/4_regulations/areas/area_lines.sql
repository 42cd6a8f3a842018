-- Each row against each group that it put off, under each pack that judges areas.
-- Grain: one row per rule, row_id, cohort.
-- Rule: The rows that the pack counts are merged. A span's figures stand on the line of the row that began it.
-- Inputs: current_outages, hits, lone_spans, merged_spans_of, overlapping_hits, pack_rows, packs, stated_spans.
-- Empty without: packs where judges_areas.
with judged as (
    select pack_rows.* from pack_rows join packs using (rule) where judges_areas
),

chosen as (
    select rule as selection, row_id from judged where left_out_of_indices is null
),

lines as (
    select * rename (selection as rule, row_id as span), unnest(row_ids) as row_id
    from (
        select merged.*, event_key from merged_spans_of('chosen') as merged join overlapping_hits using (row_id, cohort)
        union all by name
        select selection, lone_spans.* exclude (kind, cause, event_class, event_weather, event_minutes, reaches_someone)
        from lone_spans
        join chosen using (row_id)
    )
),

places as (
    select row_id, cohort, feeder_id from hits
    union all
    select row_id, null, feeder_id from stated_spans where not reaches_someone
    union all
    select row_id, null, feeder_id from current_outages where ended_at is null
)

select
    lines.* exclude (row_ids, sustained), period_start,
    long_enough(minutes, minimum_minutes, minimum_inclusive) as counted,
    counted and lines.row_id = span as contributes
from lines
join packs using (rule)
join judged on judged.rule = lines.rule and judged.row_id = span
union all by name
select rule, period_start, row_id, cohort, feeder_id, left_out_of_indices as left_out, false as counted,
    false as contributes
from judged
join places using (row_id)
where left_out_of_indices is not null
