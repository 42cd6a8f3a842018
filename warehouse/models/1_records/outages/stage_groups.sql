-- Where rows are stages: the group of customers that each stage stands for.
-- Grain: one row per row_id.
-- Rule: A stage gives the customers still off. A fall in the count is a group restored, and a rise is a new group. So a
-- stage stands for the customers above the nearest lower stages on either side, and they were off between those two.
-- Inputs: event_keys, outage_files, stage_evidence, standing_outages.
-- Empty without: outage_files where list_contains(styles, 'stages'); stage_evidence where holds.
with stages as (
    select
        row_id, event_key, "start", customers, kva, kw,
        hash(feeder_id, district_id, load_point_id, customer_id) as place,
        coalesce(customers, kva) as level,
        row_number() over in_order as position,
        coalesce("end", lead("start") over in_order, if(level = 0, "start", null)) as stage_end,
        "start" > lag("end") over in_order + interval 1 minute as follows_gap
    from standing_outages
    semi join event_keys using (row_id)
    where level is not null and not cancelled and (
        batch in (select batch from outage_files where list_contains(styles, 'stages'))
        or event_key in (select ticket from stage_evidence where holds and role != 'against')
    )
    window in_order as (partition by event_key, place order by "start", "end", row_id)
),

chained as materialized (
    select
        *,
        last_value(if(position = 1 or follows_gap, row_id, null) ignore nulls)
            over (partition by event_key, place order by position) as chain
    from stages
),

bounded as (
    select
        stage.row_id,
        max(lower.position) filter (lower.position < stage.position) as lower_before,
        min(lower.position) filter (lower.position > stage.position) as lower_after
    from chained as stage
    left join chained as lower on lower.chain = stage.chain and lower.level < stage.level
    group by stage.row_id
),

around as (
    select
        stage.row_id,
        arg_min(other."start", other.position) filter (is_between) as "start",
        arg_max_null(other.stage_end, other.position) filter (is_between) as "end",
        arg_max(other, other.level) filter (not is_between) as below,
        bool_or(is_between and other.level = stage.level and other.position < stage.position) as is_continued
    from chained as stage
    join bounded using (row_id)
    join chained as other
        on other.chain = stage.chain
        and other.position between coalesce(lower_before, 0) and coalesce(lower_after, other.position),
    lateral (
        select other.position not in (coalesce(lower_before, 0), coalesce(lower_after, 0)) as is_between
    )
    group by stage.row_id
)

-- A stage that only continues an earlier one at the same count adds nobody.
select
    row_id,
    if(is_continued or level = 0, stage."start", around."start") as "start",
    if(is_continued or level = 0, stage_end, around."end") as "end",
    stage.customers - if(is_continued, stage.customers, least(stage.customers, coalesce(below.customers, 0)))
        as customers,
    stage.kva - if(is_continued, stage.kva, least(stage.kva, coalesce(below.kva, 0))) as kva,
    stage.kw - if(is_continued, stage.kw, least(stage.kw, coalesce(below.kw, 0))) as kw
from chained as stage
join around using (row_id)
qualify count(*) over (partition by chain) > 1
