-- Adjustments that could not be applied, and those whose field the outage system has changed since.
-- Empty without: adjustments.
with delivered as materialized (
    select
        adjustment_row_id, batch, run, run > first_run as came_later,
        outage.row_id in (select row_id from adjustable_rows) as is_standing,
        as_written(field, to_json(outage) ->> field, timezone) as value,
        as_written(field, new_value, timezone) as new_value
    from event_rows as outage
    join (
        select adjustment_row_id, row_id
        from event_rows
        join (select distinct adjustment_row_id, event_key from adjustment_targets) using (event_key)
        anti join singled_out_rows using (adjustment_row_id)
        union all
        from singled_out_rows
    ) using (row_id)
    join (
        select row_id as adjustment_row_id, field, who, new_value, first_run
        from adjustments
        where outcome = 'applied'
    ) using (adjustment_row_id)
    join (select batch, run from batches where dataset = 'interruptions') using (batch)
    anti join (from repeated_versions where stale) using (event_key, batch)
    anti join outdated_rows using (row_id)
    anti join mended_outages using (row_id)
    cross join settings
    where coalesce(who in (customer_id, load_point_id, device_id), who is null)
),

known_then as (
    select adjustment_row_id, value
    from delivered
    where not came_later
    qualify is_standing or batch = max(batch) over (partition by adjustment_row_id)
),

changed as (
    select adjustment_row_id as row_id, min(value) as source_value
    from delivered
    anti join known_then
        on known_then.adjustment_row_id = delivered.adjustment_row_id
        and known_then.value is not distinct from delivered.value
    where came_later and is_standing and value is distinct from new_value
        and adjustment_row_id in (select adjustment_row_id from known_then)
    group by all
),

doubts as (
    select *, 'adjustment_not_applied' as code, message.adjustment_not_applied(obstacle := obstacle) as what
    from adjustments
    where obstacle is not null
    union all
    select
        adjustments.*, 'adjusted_field_changed',
        message.adjusted_field_changed(
            value := if(source_value is null, message.word(text := 'blank'), message.verbatim(text := source_value))
        )
    from adjustments
    join changed using (row_id)
)

select
    code,
    message.about_adjustment(field := field, row := source_row, file := source_file, what := what) as message,
    'adjustments' as dataset, source_file, source_row, event_id as subject,
    concat_ws(' ', event_id, field, value, who, made_at, what.text) as key, target.row_id as outage_row_id,
    if(target.row_id is null, 'nothing', null) as touches
from doubts
left join (
    select adjustment_row_id, row_id from adjustment_targets
    union
    -- What took the place of its row may need the same change.
    select adjustment_row_id, singled_out_rows.row_id
    from singled_out_rows
    semi join (from doubts where field != 'cancelled') as doubted on doubted.row_id = adjustment_row_id
) as target on adjustment_row_id = doubts.row_id
