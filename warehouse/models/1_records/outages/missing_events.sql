-- The events that a file of a series no longer holds, and whether that deletes them.
-- Grain: one row per batch, event_key.
-- Rule: It does if the file has the same first ticket, and holds four fifths of the events of its span, most of them
-- unchanged. A file saved again under its name replaces its rows that have no ticket, if it holds half of them. A file
-- that lacks too many may be cut short, and deletes none. One that repeats few of them is a file of changes.
-- Inputs: resent_events, row_contents, settings.
-- Empty without: resent_events where not is_held.
with files as (
    select
        batch, count(*) as in_span, count(*) filter (is_held) as held, in_span - held as missing,
        count(*) filter (is_unchanged) as unchanged,
        bool_or(is_fetch or (is_first and is_held)) as is_cumulative
    from resent_events
    group by batch
),

judged as (
    select
        *,
        content is not null as is_unticketed,
        is_unticketed and has_same_name and held >= missing as is_saved_again,
        is_saved_again or (is_cumulative and held >= 4 * missing and 2 * unchanged >= held) as would_delete,
        missing > tolerated_rows and missing / in_span > max_rejected_share as lacks_too_many
    from resent_events
    join files using (batch)
    left join row_contents using (row_id)
    cross join (select tolerated_rows, max_rejected_share from settings)
    where not is_held
)

select
    batch, event_key, event_id, row_id, in_span, missing, is_saved_again,
    would_delete and not lacks_too_many as is_deleted,
    would_delete and lacks_too_many as is_cut_short
from judged
where would_delete or unchanged >= if(is_cumulative, 2, 4) * missing or (held > 0 and is_unticketed and has_same_name)
