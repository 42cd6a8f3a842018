-- What each cohort went through in each period, against the limits of each class that it has customers in.
-- Grain: one row per rule, period_start, cohort, class_id.
-- Rule: Only the spans that are long enough count. The pack says whether its limit on hours is for their total, or for
-- each interruption.
-- Inputs: class_limits, customer_spans, customer_terms, pack_periods, packs.
-- Empty without: customer_spans.
with of_cohorts as (
    select
        rule, period_start, cohort,
        exact_sum(count_weight) as interruptions,
        exact_sum(weighted_minutes) / 60 as hours,
        exact_sum(minutes) / 60 as unweighted_hours,
        max(longest_minutes) / 60 as longest_hours,
        max(forced_minutes) / 60 as longest_forced_hours
    from customer_spans
    where counted
    group by all
)

select
    of_cohorts.*, class_id, last_day, tariff, price, interruptions_limit, class_limits.hours_limit, longest_limit,
    if(packs.hours_limit = 'total', hours, longest_hours) as limited_hours,
    above(interruptions, interruptions_limit)
        or above(limited_hours, class_limits.hours_limit)
        or above(longest_hours, longest_limit) as is_over
from of_cohorts
join (select distinct cohort, class_id from customer_terms) using (cohort)
join class_limits using (rule, class_id)
join pack_periods using (rule, period_start)
join packs using (rule)
where last_day between class_from and class_to
