-- The outage rows that make the penalties which rest on them provisional.
-- Grain: one row per rule, row_id, is_claimed.
-- Rule: A ticket is in doubt while an adjustment of it is claimed. A row that states fewer customers than it names does
-- not say which were off, so it is in doubt for single customers.
-- Inputs: adjustable_rows, adjusted_rows, named_totals, pack_payments, pack_rows, stated_spans.
-- Empty without: adjusted_rows where outcome = 'claimed' union all select 1 from named_totals.
with doubts as (
    select row_id, true as is_claimed
    from adjustable_rows
    semi join (from adjusted_rows where outcome = 'claimed') using (event_key)
    union all
    select row_id, false
    from stated_spans
    join named_totals using (row_id)
    where stated_spans.customers < named_totals.customers
)

select rule, period_start, row_id, is_claimed
from pack_rows
join doubts using (row_id)
where is_claimed or left_out is null or (rule, occasion) in (select (rule, occasion) from pack_payments)
