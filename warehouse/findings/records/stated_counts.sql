-- Rows that state a part of a place are never merged, so they can count the same customers twice.
-- Empty without: named_totals.
with overlapping as materialized (
    select
        hit.*, named_totals.customers as named_customers,
        sum(stated_spans.customers) over (partition by hit.event_key, cohort) as event_customers
    from overlapping_hits as hit
    left join stated_spans using (row_id)
    left join named_totals using (row_id)
    where hit.customers is distinct from 0
),

pairs as (
    select min(later.row_id) as row_id, min(earlier.row_id) as other_row
    from overlapping as later
    join overlapping as earlier
        on earlier.cohort = later.cohort
        and earlier.event_key < later.event_key
        and earlier.started_at < later.ended_at
        and later.started_at < earlier.ended_at
    -- Two parts that fit into the place side by side can be different customers.
    where (later.stated or earlier.stated) and not coalesce(
        later.stated and earlier.stated
        and later.event_customers + earlier.event_customers <= greatest(later.named_customers, earlier.named_customers),
        false
    )
    group by later.event_key, earlier.event_key
),

-- The steps of one event add up to whom they name.
counts as (
    select
        min(row_id) as row_id,
        sum(counted_rows.customers) as stated_customers,
        max(named_totals.customers) as named_customers
    from counted_rows
    join named_totals using (row_id)
    where counted_rows.customers != named_totals.customers
    group by event_key, customer_id, load_point_id, device_id
    having stated_customers != named_customers
)

select
    'stated_events_overlap' as code,
    message.stated_events_overlap(
        record := if(one.event_id is null, message.this_row(), message.the_event(event := one.event_id)),
        other := if(
            other.event_id is null, message.other_row(row := other.source_row, file := other.source_file),
            message.other_event(event := other.event_id)
        )
    ) as message,
    'interruptions' as dataset, one.source_file, one.source_row, one.event_id as subject,
    concat(one.event_id, ' ', other.event_id, ' ', one.local_day) as key,
    unnest([one.row_id, other_row]) as outage_row_id
from pairs
join counted_rows as one using (row_id)
join counted_rows as other on other.row_id = other_row
union all
select
    'count_differs',
    message.count_differs(
        record := if(event_id is null, message.this_row(), message.the_event(event := event_id)),
        stated := stated_customers::bigint, place := coalesce(customer_id, load_point_id, device_id),
        named := named_customers
    ),
    'interruptions', source_file, source_row, event_id, null, null
from counted_rows
join counts using (row_id)
