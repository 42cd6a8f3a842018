-- Each observed day, under the packs that find major event days of their own.
-- Grain: one row per rule, day.
-- Rule: The day's SAIDI is of the rows that the pack counts, after its exclusions. The method is that of IEEE 1366, on
-- the pack's years and with its beta. The days before the pack applied are history for it too. With no count for the
-- system, the districts' customers stand in, since the divisor hardly changes which days are major. A blank
-- there takes the district's nearest count, since a sum that lacks a district would make its days look worse.
-- Inputs: denominators, district_terms, lone_spans, merged_spans_of, observed_days, packs, sorted_rows,
-- with_major_days.
-- Empty without: packs where major_day_beta is not null.
with finding as (
    select * from packs where major_day_beta is not null
),

chosen as not materialized (
    select rule as selection, row_id
    from sorted_rows
    semi join finding using (rule)
    where ground is null and ground_for_indices is null and not is_apart
),

day_sums as (
    select rule, local_day as day, true as has_spans, exact_sum(customer_minutes) as minutes_lost
    from (
        select selection, local_day, minutes, customer_minutes from lone_spans join chosen using (row_id)
        union all
        select selection, local_day, minutes, customer_minutes from merged_spans_of('chosen')
    )
    join finding on rule = selection
    where long_enough(minutes, minimum_minutes, minimum_inclusive)
    group by all
),

counted_terms as (
    select
        term_from, term_to,
        coalesce(
            arg_max(customers, term_from) over (partition by district_id order by term_from),
            arg_min(customers, term_from) over (partition by district_id)
        ) as customers
    from district_terms
    where is_listed
),

of_districts as (
    select day, sum(customers) as in_districts
    from observed_days
    join counted_terms on day between term_from and term_to
    group by all
),

daily as (
    select
        rule as selection, day, year_starts, major_day_beta as beta,
        ratio(if(has_spans, minutes_lost, 0), coalesce(customers_served, in_districts)) as saidi_minutes
    from finding
    cross join observed_days
    left join day_sums using (rule, day)
    left join denominators on period_kind = 'day' and period_start = day
    left join of_districts using (day)
)

select * rename (selection as rule) from with_major_days('daily')
