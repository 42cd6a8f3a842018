-- The parts of outage rows that start on a day which a pack leaves out in their district.
-- Grain: one row per rule, row_id, cohort.
-- Rule: An emergency comes before a critical day. A row is left out whole if all its customers are. Otherwise it
-- reaches several districts, and only some of its cohorts are left out.
-- Inputs: days_left_out, hits, stated_spans.
-- Empty without: days_left_out.
with parts as (
    select row_id, cohort, local_day, district_id, customers is distinct from 0 as has_customers from hits
    union all
    select row_id, null, local_day, district_id, true from stated_spans where not reaches_someone
),

classed as (
    select
        rule, row_id, cohort, has_customers,
        max(class) filter (days.district_id is null or days.district_id = parts.district_id) as class
    from parts
    join days_left_out as days on day = local_day
    group by all
),

of_rows as (
    select
        rule, row_id,
        case
            when not bool_or(has_customers) then max(class)
            when bool_and(class is not null) filter (has_customers) then only_one(if(has_customers, class, null))
        end as row_class
    from classed
    group by all
)

select rule, row_id, cohort, coalesce(row_class, class) as class, row_class is not null as is_whole_row
from classed
join of_rows using (rule, row_id)
where coalesce(row_class, class) is not null
