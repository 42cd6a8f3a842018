-- The files that lack too many of the earlier events in their span.
-- Grain: one row per batch.
-- Rule: Too many is more than a few, and a larger share than max_rejected_share.
-- Inputs: events_in_restated_spans, missing_events, settings.
with deletions as (
    select restating_batch as batch, count(*) as in_span, count(*) filter (is_dropped) as deleted
    from events_in_restated_spans
    group by all
)

select deletions.*
from deletions
cross join settings
where deleted > tolerated_rows and deleted / in_span > max_rejected_share
union
select batch, in_span, missing from missing_events where is_cut_short
