with treated_rows as (
    select regulation_rows.*, local_day as day, minimum_minutes, minimum_inclusive
    from regulation_rows
    join interruptions on interruptions.row_id = regulation_rows.row_id
    join regulations using (regulation)
    where local_day between coalesce(applies_from, local_day) and coalesce(applies_to, local_day)
),

-- A span of one row is the same whichever other rows count.
as_they_stand as (
    select
        regulation, spans.row_id, local_day, feeder_id, district_id, minutes, customers, customer_minutes, kva,
        kva_minutes, customer_minutes * hours_weight as planned_customer_minutes,
        case when minutes > minimum_minutes or (minimum_inclusive and minutes = minimum_minutes) then 'counted'
            else 'left out: too short' end as treatment
    from spans
    join treated_rows on treated_rows.row_id = spans.row_id
    where in_all and len(row_ids) = 1 and left_out_of_indices is null and not exists (
        select 1 from regulation_merges as merges
        where merges.regulation = treated_rows.regulation and merges.row_id = spans.row_id
            and merges.cohort = spans.cohort
    )
),

places as (
    select unnest(row_ids) as row_id, feeder_id, district_id from spans where in_all
    union all
    select row_id, feeder_id, district_id from interruptions where ended_at is null
),

parts as (
    select * from as_they_stand
    union all by name
    select * exclude (cohort) from regulation_merges
    union all by name
    select regulation, places.*, day as local_day, 'left out: ' || left_out_of_indices as treatment
    from places
    join treated_rows on treated_rows.row_id = places.row_id
    where left_out_of_indices is not null
),

summed as (
    select
        regulation, row_id, local_day, feeder_id, district_id,
        min(treatment) filter (where treatment not like 'left out%') as kept_as,
        min(treatment) as any_treatment,
        min(merged_into) as merged_into,
        max(minutes) filter (where treatment = 'counted') as minutes,
        sum(customers) filter (where treatment = 'counted' and not is_apart)::double as customers,
        sum(customer_minutes) filter (where treatment = 'counted' and not is_apart) as customer_minutes,
        sum(kva) filter (where treatment = 'counted' and not is_apart) as kva,
        sum(kva_minutes) filter (where treatment = 'counted' and not is_apart) as kva_minutes,
        sum(planned_customer_minutes) filter (where treatment = 'counted' and is_apart) as planned_customer_minutes
    from parts
    join (select regulation, row_id, is_apart from regulation_rows) using (regulation, row_id)
    group by regulation, row_id, local_day, feeder_id, district_id
),

-- Every zone's clock is a whole number of quarters of an hour from UTC.
shares_left as (
    select
        regulation, epoch_ms(starts_at) // 900000 + half as quarter_hour,
        max(case when value = 0 then 1 else normalised_value / value end)
            filter (where indicator = 'normalised_saifi') as of_customers,
        max(case when value = 0 then 1 else normalised_value / value end)
            filter (where indicator != 'normalised_saifi') as of_minutes
    from normalised_half_hours
    cross join (values (0), (1)) as halves (half)
    group by all
)

select
    summed.regulation, summed.row_id, summed.local_day, summed.feeder_id, summed.district_id,
    coalesce(kept_as, any_treatment) as treatment, merged_into, minutes, summed.customers, summed.customer_minutes,
    summed.kva, kva_minutes, planned_customer_minutes,
    summed.customers * of_customers as normalised_customers,
    summed.customer_minutes * of_minutes as normalised_customer_minutes,
    event_id, source_file, source_sheet, source_row, started_at, ended_at
from summed
join interruptions on interruptions.row_id = summed.row_id
left join shares_left on shares_left.regulation = summed.regulation and quarter_hour = epoch_ms(started_at) // 900000
