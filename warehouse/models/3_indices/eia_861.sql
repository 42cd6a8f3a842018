-- The system's figures that form EIA-861 asks for.
-- Grain: one row per year, events.
-- Rule: Loss of supply is an external origin. Only the spans that mix the two origins have to be merged again without
-- it.
-- Inputs: counted_rows, indices, lone_spans, merged_spans, merged_spans_of, settings.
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

internal_years as (
    select year(local_day) as year, sum(customers) as interrupted, exact_sum(customer_minutes) as minutes
    from internal
    where sustained
    group by all
),

system_years as (
    select *, year(period_start) as year from indices where scope = 'system' and period_kind = 'year'
),

every_case as (
    select year, if(basis = 'all', 'with_major_event_days', 'without_major_event_days') as events, complete,
        customers_served, saifi, saidi_minutes
    from system_years
    where basis in ('all', 'excluding_major_events')
    union all
    select
        system_years.year, 'with_major_event_days_minus_loss_of_supply', complete, customers_served,
        ratio(if(internal_years.year is null, 0, interrupted), customers_served),
        ratio(if(internal_years.year is null, 0, minutes), customers_served)
    from system_years
    left join internal_years using (year)
    where basis = 'all'
)

select every_case.*, ratio(saidi_minutes, saifi) as caidi_minutes, sustained_minutes from every_case cross join settings
