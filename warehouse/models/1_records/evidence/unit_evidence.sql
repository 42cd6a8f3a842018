-- What the columns customer_minutes and duration_minutes hold, where their unit is not written out.
-- Grain: one row per source_name, setting, value, ticket.
-- Rule: Stated minutes that are zero, or equal the duration, in rows with several customers are no customer minutes.
-- Those that are 60 times customers x duration are seconds, and a sixtieth of it hours. A duration beside an end may be
-- in such a unit too.
-- Inputs: outage_files, read_interruptions, valid_interruptions, weighed.
-- Empty without: read_interruptions where customer_minutes is not null or (states_end and stated_minutes is not null).
with stated as not materialized (
    select
        row_id, source_name, customers, customer_minutes, duration_minutes, stated_minutes, states_end, stated_units
    from valid_interruptions
    join (select batch, source_name, coalesce(stated_units, []) as stated_units from outage_files) using (batch)
    where duration_minutes > 2 and (states_end or stated_minutes is not null)
),

looks as not materialized (
    select
        row_id, source_name, 'customer_minutes' as setting,
        case
            when is_product(customer_minutes, customers, duration_minutes) then null
            when abs(customer_minutes - duration_minutes) <= 1 then 'not used'
            when is_product(customer_minutes / 60, customers, duration_minutes) then 'seconds'
            when customer_minutes > 0 and is_product(customer_minutes * 60, customers, duration_minutes) then 'hours'
            when customer_minutes = 0 or abs(customer_minutes * 60 - duration_minutes) <= 3 then 'not used'
        end as look
    from stated
    where customers > 1 and customer_minutes is not null and not list_contains(stated_units, 'customer_minutes')
    union all
    select
        row_id, source_name, 'duration_minutes',
        case
            when abs(stated_minutes - duration_minutes) <= 3 then null
            when abs(stated_minutes / 60 - duration_minutes) <= 1 then 'seconds'
            when abs(stated_minutes * 60 - duration_minutes) <= 3 then 'hours'
            when abs(stated_minutes * 1440 - duration_minutes) <= 8 then 'days'
        end
    from stated
    where states_end and stated_minutes is not null and duration_minutes > 4
        and not list_contains(stated_units, 'duration_minutes')
),

proposed as (
    select source_name, setting, look as value
    from (select source_name, setting, look, count(*) as rows from looks group by all)
    qualify look is not null and 10 * rows > sum(rows) over (partition by source_name, setting)
),

evidence as materialized (
    select
        source_name, setting, value, row_id as ticket, row_id, if(look = value, 'for', 'against') as role,
        if(role = 'for', 'unless_holds', 'if_holds') as doubted
    from looks
    join proposed using (source_name, setting)
)

-- The end wins over a duration, so a duration in another unit puts no figure in doubt.
select * replace (in_doubt and (setting = 'customer_minutes' or role = 'against') as in_doubt) from weighed('evidence')
