-- The rows that overlap another, merged as each pack counts them for its indices.
-- Grain: one row per rule, row_id, cohort.
-- Rule: Planned work that a pack keeps apart merges only with itself, and each of its minutes takes the largest weight
-- that covers it. Each row has the figures of its whole span.
-- Inputs: covering_hits, overlapping_hits, pack_rows, parts_left_out, spans_of_hits, with_span.
with chosen_hits as materialized (
    select {'rule': rule, 'is_apart': is_apart} as selection, hours_weight, hits.*
    from pack_rows
    join overlapping_hits as hits using (row_id)
    anti join parts_left_out using (rule, row_id, cohort)
    where left_out_of_indices is null and not stated
),

apart_hits as (
    select * from chosen_hits where selection.is_apart
),

apart_spans as materialized (
    select * from with_span('apart_hits')
),

weighted as (
    select selection, cohort, span as row_id, exact_sum(minutes) as weighted_minutes
    from (
        select selection, cohort, span, max(hours_weight) * minutes_between(piece_from, piece_to) as minutes
        from covering_hits('apart_spans')
        group by selection, cohort, span, piece_from, piece_to
    )
    group by all
)

select
    began.rule, merged.selection.is_apart, unnest(row_ids) as row_id, merged.cohort, merged.row_id as span,
    period_start, merged.local_day, merged.started_at, merged.ended_at, merged.feeder_id, merged.district_id,
    event_key, merged.customers, merged.kva, merged.load_points, minutes, customer_minutes, kva_minutes,
    merged.customers * weighted_minutes as planned_customer_minutes
from spans_of_hits('chosen_hits') as merged
join (select row_id, cohort, event_key from overlapping_hits) using (row_id, cohort)
join (select rule, row_id, period_start from pack_rows semi join overlapping_hits using (row_id)) as began
    on began.rule = merged.selection.rule and began.row_id = merged.row_id
left join weighted on weighted.selection = merged.selection and weighted.cohort = merged.cohort
    and weighted.row_id = merged.row_id
