-- The spans that are one row, whichever other rows count.
-- Grain: one row per row_id, cohort.
-- Rule: A span longer than sustained_minutes is sustained. Stated customer minutes win over customers x minutes.
-- Inputs: lone_hits, settings, stated_spans.
-- Not stored: it is large, and cheap to work out again.
with single as (
    select * exclude (stated), true as reaches_someone from lone_hits where not stated
    union all by name
    select * exclude (named, named_id) from stated_spans
)

select
    single.* exclude (kw, customer_minutes),
    [row_id] as row_ids,
    minutes_between(started_at, ended_at) as minutes,
    minutes > sustained_minutes as sustained,
    coalesce(single.customer_minutes, customers * minutes) as customer_minutes,
    kva * minutes as kva_minutes,
    kw * minutes / 60 as ens_kwh
from single
cross join settings
