-- Rows that a pack counts, and that leave open who was off or how much.
with partly_off as (
    select rule, row_id
    from pack_rows
    semi join (
        select row_id
        from stated_spans
        join named_totals using (row_id)
        where stated_spans.customers < named_totals.customers
    ) using (row_id)
    semi join (from packs where judges_customers) using (rule)
    where in_force and (
        left_out is null or (rule, occasion) in (select (rule, occasion) from pack_payments where occasion is not null)
    )
),

lacking as (
    select distinct rule, period_start, level, subject_id, row_id
    from area_amounts
    semi join (from pack_periods where in_force) using (rule, period_start)
    where lacks_figure
)

select
    'rows_name_some' as code,
    message.rows_name_some(record := row_name(event_id, source_row, source_file)) as message,
    row_id as outage_row_id, regulation, 'customer' as level
from current_outages
join partly_off using (row_id)
join (select rule, regulation from packs) using (rule)
union all by name
select
    'rows_lack_figure' as code,
    message.rows_lack_figure(regulation := regulation, day := period_start)
        as message,
    period_start::varchar as key, regulation as subject, row_id as outage_row_id, regulation, level
from lacking
join (select rule, regulation from packs) using (rule)
