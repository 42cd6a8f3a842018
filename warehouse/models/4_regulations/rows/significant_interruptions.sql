-- The events that a pack requires to be reported one by one.
-- Grain: one row per regulation, event_key.
-- Rule: An event is significant if it is long and widespread, or puts a critical customer off for long, or is long
-- planned work with no notice.
-- Inputs: cohorts, connections, counted_rows, event_sizes, events, hits, interruptions, pack_rows, packs.
-- Empty without: packs where sizes_events.
with listing as (
    select rule, row_id, event_key, has_notice, significant_hours, significant_planned_hours
    from pack_rows
    join packs using (rule)
    join interruptions using (row_id)
    where in_force
),

critical as (
    select rule, event_key, count(distinct connections.customer_id) as critical_customers
    from listing
    join hits using (row_id, event_key)
    join cohorts using (cohort)
    join connections on connections.customer_id = cohorts.customer_id and hits.local_day between first_day and last_day
    where critical and minutes_between(started_at, ended_at) >= significant_hours * 60
    group by all
),

unannounced as (
    select rule, event_key
    from listing
    join counted_rows using (row_id, event_key)
    where kind = 'planned' and not has_notice
    group by rule, event_key, significant_planned_hours
    having minutes_between(min(started_at), max(ended_at)) > significant_planned_hours * 60
),

candidates as (
    select
        regulation, event_key, events.event_id, events.local_day,
        minutes_so_far / 60 as hours,
        event_sizes.customers,
        coalesce(critical_customers, 0) as critical_customers,
        coalesce(
            reaches(
                customers_off_long,
                if(customers_served > large_utility_customers, significant_customers,
                    significant_share * customers_served)
            ),
            false
        ) as widespread,
        unannounced.event_key is not null as planned_without_notice
    from (select distinct rule, event_key from listing where coalesce(significant_hours, significant_planned_hours) > 0)
    join packs using (rule)
    join events using (event_key)
    left join event_sizes using (rule, event_key)
    left join critical using (rule, event_key)
    left join unannounced using (rule, event_key)
)

select distinct * from candidates where critical_customers > 0 or widespread or planned_without_notice
