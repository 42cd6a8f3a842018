-- The system's figures that form EIA-861 asks for.
-- Grain: one row per year, events.
-- Rule: The form has calendar years. Loss of supply is an external origin. Only the spans that mix the two origins
-- have to be merged again without it.
-- Inputs: calendar, cell_sums, counted_rows, denominators, lone_spans, merged_spans, merged_spans_of, settings.
with external as materialized (
    select row_id from counted_rows where origin = 'external'
),

mixed as materialized (
    select distinct cohort, span, row_ids
    from (select cohort, row_id as span, row_ids, unnest(row_ids) as row_id from merged_spans where in_all)
    semi join external using (row_id)
),

left_over as (
    select cohort, row_id from (select cohort, unnest(row_ids) as row_id from mixed) anti join external using (row_id)
),

again as (
    select distinct 'internal' as selection, row_id from left_over
),

internal as (
    select local_day, customers, customer_minutes, sustained from lone_spans anti join external using (row_id)
    union all
    select local_day, customers, customer_minutes, sustained
    from merged_spans
    anti join mixed on span = row_id and mixed.cohort = merged_spans.cohort
    where in_all
    union all
    select local_day, customers, customer_minutes, sustained
    from merged_spans_of('again')
    semi join left_over using (cohort, row_id)
),

year_sums as (
    select
        'with_major_event_days_minus_loss_of_supply' as events, year(local_day) as year, true as has_spans,
        sum(customers) as interrupted, exact_sum(customer_minutes) as minutes
    from internal
    where sustained
    group by all
    union all
    select
        if(basis = 'all', 'with_major_event_days', 'without_major_event_days'), year(period_start), true,
        sum(customers), exact_sum(customer_minutes)
    from cell_sums
    where scope = 'system' and period_kind = 'month' and sustained and basis in ('all', 'excluding_major_events')
    group by all
),

calendar_years as (
    select
        year(period_start) as year, complete, customers_served,
        unnest(['with_major_event_days', 'without_major_event_days', 'with_major_event_days_minus_loss_of_supply'])
            as events
    from calendar
    left join (from denominators where scope = 'system') using (period_kind, period_start)
    where period_kind = 'year' and month(period_start) = 1
),

every_case as (
    select
        year, events, complete, customers_served,
        ratio(if(has_spans, interrupted, 0), customers_served) as saifi,
        ratio(if(has_spans, minutes, 0), customers_served) as saidi_minutes
    from calendar_years
    left join year_sums using (year, events)
)

select every_case.*, ratio(saidi_minutes, saifi) as caidi_minutes, sustained_minutes from every_case cross join settings
