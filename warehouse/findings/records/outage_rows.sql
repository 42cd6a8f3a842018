-- Outage rows that count as far as they can, but may be wrong.
with closed_rows as not materialized (
    select *
    from current_outages
    where ended_at is not null
        and local_day between (select first_day from observed) and (select last_day from observed)
),

served_months as (
    select scope, scope_id, period_start as month, customers_served
    from denominators
    where period_kind = 'month' and scope in ('system', 'feeder', 'district')
),

named_feeders as (
    select row_id, any_value(given_feeder) as given_feeder, only_one(feeder_id) as named_feeder
    from hits
    join (select row_id, feeder_id as given_feeder from current_outages where feeder_id is not null) using (row_id)
    group by row_id
),

doubts as (
    select row_id, 'open_interruption' as code, message.open_interruption(day := local_day) as what
    from current_outages
    where ended_at is null
    union all
    select row_id, 'long_interruption', message.long_interruption(days := duration_minutes / 1440)
    from current_outages
    cross join settings
    -- An end that a stated duration or an adjustment confirms is no slip of the hand.
    where duration_minutes > implausible_days * 1440 and not (states_end and stated_minutes is not null)
        and row_id not in (select row_id from adjusted_rows where outcome = 'applied' and field = 'end')
        and exists (from observed where local_day <= last_day and ended_at::date >= first_day)
    union all
    select row_id, 'too_many_customers',
        message.too_many_customers(customers := customers, served := min(ceil(customers_served))::bigint)
    from (
        select
            row_id, customers, date_trunc('month', local_day)::date as month,
            unnest(['system', 'feeder', 'district']) as scope, unnest(['all', feeder_id, district_id]) as scope_id
        from closed_rows
        where customers > (select min(customers_served) from served_months)
    )
    join served_months using (scope, scope_id, month)
    where customers > ceil(customers_served)
    group by row_id, customers
    union all
    select row_id, 'implausible_customer_minutes', message.implausible_customer_minutes(minutes := customer_minutes)
    from closed_rows
    where customer_minutes > 1.05 * customers * (duration_minutes + 1)
    union all
    select row_id, 'implausible_customer_minutes', message.no_customer_minutes()
    from closed_rows
    where customer_minutes = 0 and customers > 0 and duration_minutes > (select sustained_minutes from settings)
    union all
    select
        row_id, 'duration_disagrees', message.duration_disagrees(stated := stated_minutes, minutes := duration_minutes)
    from closed_rows
    cross join (select timezone from settings)
    -- A duration may have been worked out on the clock, across a change of the clock.
    where states_end and abs(stated_minutes - duration_minutes) > 3 + duration_minutes / 200
        and abs(stated_minutes - minutes_between(timezone(timezone, started_at), timezone(timezone, ended_at))) > 3
        and batch not in (
            select batch
            from outage_files
            semi join (from unit_evidence where holds and setting = 'duration_minutes') using (source_name)
        )
    union all
    select row_id, 'adjusted_minutes_stale', message.adjusted_minutes_stale()
    from closed_rows
    semi join (
        select row_id
        from adjusted_rows
        where outcome = 'applied'
        group by row_id
        having bool_or(field in ('start', 'end', 'duration_minutes', 'customers'))
            and not bool_or(field = 'customer_minutes')
    ) using (row_id)
    where customer_minutes is not null
        and not coalesce(is_product(customer_minutes, customers, duration_minutes), false)
    union all
    select row_id, 'customer_not_connected', message.customer_not_connected(customer := customer_id, day := local_day)
    from current_outages
    semi join (from stated_spans where named = 'customer' and not reaches_someone) using (row_id)
    where customers is distinct from 0
    union all
    select row_id, 'feeder_disagrees', message.feeder_disagrees(given := given_feeder, named := named_feeder)
    from named_feeders
    where given_feeder != named_feeder
),

labelled as (
    select * from current_outages join doubts using (row_id)
)

select
    code, message.about_row(record := row_name(event_id, source_row, source_file), what := what) as message,
    row_id as outage_row_id,
    if(code = 'feeder_disagrees', 'feeder', null) as level, day as first_day, day as last_day
-- Of a long interruption, the start may be the mistyped time.
from (
    select
        *, unnest(if(code = 'long_interruption', [local_day, timezone(timezone, ended_at)::date], [local_day])) as day
    from labelled
    cross join (select timezone from settings)
)
