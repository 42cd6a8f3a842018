-- The outage rows whose values differ from those in their files.
-- Grain: one row per row_id.
-- Rule: The settings and readings of the source apply first, and the accepted adjustments on top of them.
-- Inputs: adjustable_rows, adjusted_rows, restated_outages, with_changes.
-- Empty without: restated_outages; adjusted_rows.
with applied as (
    select row_id, map(list(field), list(typed_value)) as changes
    from adjusted_rows
    where outcome = 'applied'
    group by row_id
),

changing as (
    select adjustable_rows.* replace (concat_ws(', ', edited_by, 'adjustment') as edited_by), changes
    from adjustable_rows
    join applied using (row_id)
)

select * from with_changes('changing')
union all
select * from restated_outages anti join applied using (row_id)
