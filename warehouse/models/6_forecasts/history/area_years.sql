-- Each figure of each area in each observed year, with what a forecast needs to know of its days.
-- Grain: one row per scope, scope_id, basis, figure, year.
-- Rule: The weighty day is the mean of the days' totals, each weighed by itself. It is large where a few days make most
-- of the year. An area is exposed on the observed days of the months in which it has customers, and from its first
-- event until it has some. A year with no count is exposed whole, unless it comes before the first count and no event
-- does. The size of an area is the mean of its customers in the months that have any.
-- Inputs: area_days, observed, periods, settings, unmarked_indices.
-- Empty without: observed where last_day - first_day >= 364.
with of_days as (
    select
        scope, scope_id, basis, year_of(day, (select year_starts from settings)) as year, min(day) as first_event,
        count(*) as days_hit,
        [
            ratio(exact_sum(events * events), exact_sum(events)),
            ratio(exact_sum(customers / 1e3 * customers), exact_sum(customers)) * 1e3,
            ratio(exact_sum(minutes / 1e6 * minutes), exact_sum(minutes)) * 1e6
        ] as weighty_days
    from area_days
    group by all
),

observed_months as (
    select period_start, year_of(period_start, year_starts) as year, days_observed
    from periods
    cross join settings
    where period_kind = 'month'
),

months as (
    select
        scope, scope_id, year, period_start, customers_served, days_observed,
        count(customers_served) over (partition by scope, scope_id, year) > 0 as is_listed,
        coalesce(max(customers_served) over so_far, 0) = 0 and sum(events) over so_far > 0 as awaits_customers,
        min(period_start) filter (customers_served > 0) over (partition by scope, scope_id) as first_counted,
        min(period_start) filter (events > 0) over (partition by scope, scope_id) as first_hit
    from (from unmarked_indices
        where period_kind = 'month' and basis = 'all' and scope in ('system', 'feeder', 'district'))
    join observed_months using (period_start)
    window so_far as (partition by scope, scope_id order by period_start)
),

judged as (
    select
        *,
        coalesce(period_start < first_counted, false) and coalesce(first_hit >= first_counted, true) as is_unborn,
        not (is_listed or is_unborn) or customers_served > 0 or awaits_customers as is_exposed
    from months
),

exposed as (
    select
        scope, scope_id, year,
        min(period_start) filter (is_exposed) as exposed_from, sum(days_observed) filter (is_exposed) as days_exposed,
        exact_sum(nullif(customers_served, 0) * days_observed) / sum(days_observed) filter (customers_served > 0)
            as size,
        arg_max_null(customers_served, period_start) as served_at_end
    from judged
    group by all
),

years as (
    select *, year(period_start) as year
    from unmarked_indices
    semi join periods using (period_kind, period_start)
    where period_kind = 'year' and basis in ('all', 'excluding_major_events')
        and scope in ('system', 'feeder', 'district')
)

select
    scope, scope_id, basis, year, events, customers_served, size, served_at_end, first_event, exposed_from,
    coalesce(days_hit, 0) as days_hit, coalesce(days_exposed, 0) as days_exposed,
    unnest(['events', 'customer_interruptions', 'customer_minutes']) as figure,
    unnest([events, customer_interruptions, customer_minutes]) as total,
    unnest(weighty_days) as weighty_day
from years
left join of_days using (scope, scope_id, basis, year)
left join exposed using (scope, scope_id, year)
