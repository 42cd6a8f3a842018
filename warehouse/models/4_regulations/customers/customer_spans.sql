-- Each cohort's spans under each pack that judges customers.
-- Grain: one row per rule, cohort, row_id.
-- Rule: The rows that the pack counts are merged where they overlap or touch. Here a row that states a count merges
-- like any other. A span takes the largest count weight of its rows, and each minute takes the largest weight that
-- covers it. Its longest stretch is found without the announced work that the pack spares. A span runs on from one
-- block of a pack into the next, and belongs to the first.
-- Inputs: lone_hits, overlapping_hits, pack_rows, packs, parts_left_out, weighted_spans, with_span.
-- Empty without: packs where judges_customers.
with counted as not materialized (
    select
        regulation as selection, rule, period_start, row_id, planned_end, is_spared, count_weight, hours_weight,
        overrun_weight
    from pack_rows
    join (select rule, regulation from packs where judges_customers) using (rule)
    where in_force and left_out is null
),

weighed as not materialized (
    select
        counted.* exclude (planned_end), cohort, started_at, ended_at, kind, is_alone,
        least(ended_at, greatest(started_at, coalesce(planned_end, ended_at))) as overrun_from
    from (select *, true as is_alone from lone_hits union all select *, false from overlapping_hits)
    join counted using (row_id)
    anti join parts_left_out using (rule, row_id, cohort)
    where is_customer_cohort(cohort, load_points)
),

to_merge as (
    select * from weighed where not is_alone
),

overlapping as materialized (
    select * from with_span('to_merge')
),

parts as (
    select selection, cohort, span, started_at, overrun_from as ended_at, hours_weight from overlapping
    union all
    select selection, cohort, span, overrun_from, ended_at, overrun_weight from overlapping
        where overrun_from < ended_at
),

-- Some rows of each span are merged again by themselves.
subsets as (
    select * replace ({'regulation': selection, 'rows': 'forced'} as selection) rename (span as whole_span)
    from overlapping
    where kind = 'forced'
    union all
    select * replace ({'regulation': selection, 'rows': 'unspared'} as selection) rename (span as whole_span)
    from overlapping
    semi join (from overlapping where is_spared) using (selection, cohort, span)
    where not is_spared
),

longest_stretches as (
    select
        selection.regulation, cohort, whole_span as span,
        max(minutes) filter (selection.rows = 'forced') as forced_minutes,
        max(minutes) filter (selection.rows = 'unspared') as unspared_minutes
    from (
        select selection, cohort, whole_span, minutes_between(min(started_at), max(ended_at)) as minutes
        from with_span('subsets')
        group by selection, cohort, whole_span, span
    )
    group by all
),

merged as (
    select
        arg_min(rule, period_start) as rule, cohort, span as row_id,
        min(period_start) as period_start,
        list_sort(list(overlapping.row_id)) as row_ids,
        min(started_at) as started_at,
        max(ended_at) as ended_at,
        max(count_weight) as count_weight,
        coalesce(any_value(weighted_minutes), 0) as weighted_minutes,
        coalesce(any_value(forced_minutes), 0) as forced_minutes,
        if(bool_or(is_spared), coalesce(any_value(unspared_minutes), 0), null) as unspared_minutes
    from overlapping
    left join weighted_spans('parts') using (selection, cohort, span)
    left join (select * rename (regulation as selection) from longest_stretches) using (selection, cohort, span)
    group by selection, cohort, span
    union all
    select
        rule, cohort, row_id, period_start, [row_id], started_at, ended_at, count_weight,
        hours_weight * minutes_between(started_at, overrun_from)
            + overrun_weight * minutes_between(overrun_from, ended_at),
        if(kind = 'forced', minutes_between(started_at, ended_at), 0),
        if(is_spared, 0, null)
    from weighed
    where is_alone
)

select
    regulation, merged.* exclude (unspared_minutes),
    minutes_between(started_at, ended_at) as minutes,
    coalesce(unspared_minutes, minutes) as longest_minutes,
    long_enough(minutes, minimum_minutes, minimum_inclusive) as counted
from merged
join packs using (rule)
