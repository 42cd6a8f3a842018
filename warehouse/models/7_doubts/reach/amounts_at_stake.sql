-- The penalties that each open doubt holds back.
-- Grain: one row per doubt_id.
-- Rule: These are the amounts of the customers whom it reaches. An amount counts for each doubt that reaches it.
-- Inputs: open_reaches, reached_customers, unmarked_penalties.
-- Empty without: reached_customers.
with owed as not materialized (
    select regulation::varchar as regulation, period_start, cohort, subject_id as customer_id, amount
    from unmarked_penalties
    where level = 'customer' and amount > 0
),

reached as materialized (
    select reach, regulation, period_start, cohort, customer_id from reached_customers where figures = 'penalties'
),

of_cohorts as materialized (
    select regulation, period_start, cohort, sum(amount) as amount from owed group by all
),

amounts as (
    select reach, regulation, period_start, amount from owed join reached using (regulation, period_start, customer_id)
    union all
    select reach, regulation, period_start, amount from reached join of_cohorts using (regulation, period_start, cohort)
    union all
    select reach, regulation, period_start, amount
    from (from reached where cohort is null and customer_id is null)
    join (select regulation, period_start, sum(amount) as amount from of_cohorts group by all)
        using (regulation, period_start)
),

of_names as (
    select distinct
        unnest(doubt_ids) as doubt_id, summed.regulation, period_start, amount, customer_id, load_point_id, device_id,
        feeder_id
    from (select reach, regulation, period_start, sum(amount) as amount from amounts group by all) as summed
    join open_reaches using (reach)
),

-- Two names of one doubt can reach the same customers, and no doubt holds back more than is owed.
of_periods as (
    select doubt_id, least(sum(amount), any_value(total)) as amount
    from of_names
    join (select regulation, period_start, sum(amount) as total from of_cohorts group by all)
        using (regulation, period_start)
    group by doubt_id, regulation, period_start
)

select doubt_id, least(sum(amount), 9999999999999999) as amount from of_periods group by doubt_id
