-- The months in which a list's total leaves out a feeder that has outages.
-- Grain: one row per origin, measure, feeder_id, month.
-- Rule: The list counts other feeders and not this one, and has too little without a feeder to hold it. One outage in
-- such a month spoils all such months of its year. A name that no list holds may be a slip, or a feeder of the past. So
-- it takes three rows in a year, and one in the window's last twelve months. A count of zero is a count.
-- Inputs: feeder_terms, given_totals, hits, known_scopes, observed, point_terms, settings, stated_spans.
-- Empty without: given_totals where scope = 'feeder'.
with monthly as materialized (
    select origin, measure, scope, scope_id as feeder_id, period_start as month, total
    from given_totals
    where period_kind = 'month' and scope in ('system', 'feeder') and origin != 'the settings'
),

sources as (
    select
        origin, measure, month,
        if(origin = 'feeders', 0, exact_sum(if(scope = 'system', total, -total))) as unplaced
    from monthly
    group by origin, measure, month
    having bool_or(scope = 'feeder' and total > 0)
),

uncounted as materialized (
    select sources.*, feeder_id, year_of(month, year_starts) as year
    from sources
    cross join (select scope_id as feeder_id from known_scopes where scope = 'feeder')
    cross join settings
    anti join (from monthly where total > 0) using (origin, measure, feeder_id, month)
    anti join (from monthly where total = 0 and origin != 'customers') using (measure, feeder_id, month)
),

outages as materialized (
    select
        feeder_id, date_trunc('month', local_day)::date as month, count(distinct row_id) as rows,
        unnest(['customers', 'kva']) as measure,
        unnest([max(coalesce(customers, 1))::double, max(kva)]) as largest
    from (
        select row_id, feeder_id, local_day, customers, kva from stated_spans
        union all
        select row_id, feeder_id, local_day, customers, kva from hits where not stated
    )
    semi join uncounted using (feeder_id)
    group by feeder_id, month
),

listed as (
    select feeder_id, term_from, term_to from feeder_terms where is_listed
    union
    select feeder_id, term_from, term_to from point_terms where is_listed
),

suspects as (
    select
        uncounted.*, rows, largest,
        exists (
            from listed
            where listed.feeder_id = uncounted.feeder_id
                and term_from <= uncounted.month and term_to >= last_day(uncounted.month)
        ) as is_listed
    from uncounted
    join outages using (measure, feeder_id, month)
    where largest > unplaced + 1e-6
),

in_use as (
    select feeder_id from outages where month > (select last_day - interval 13 months from observed)
),

spoilt as (
    select origin, measure, feeder_id, year
    from suspects
    group by all
    having bool_or(is_listed) or (sum(rows) >= 3 and feeder_id in (from in_use))
)

select origin, measure, feeder_id, month
from uncounted
semi join spoilt using (origin, measure, feeder_id, year)
