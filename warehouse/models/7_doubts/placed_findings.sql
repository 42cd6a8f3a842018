-- What was found, with the ticket, file, day and names of the outage row that it is about.
-- Grain: one row per place.
-- Rule: Outage rows with one key, or else of one ticket, are one finding. Their facts become a part of its key, so an
-- acceptance lapses when they change. A row with no end is valued up to the end of the window.
-- Inputs: cohort_links, edited_outages, event_keys, found, mended_outages, observed, unused_interruptions,
-- valid_interruptions.
with about_rows as materialized (
    select distinct outage_row_id as row_id from found where outage_row_id is not null
),

outages as (
    select * from edited_outages semi join about_rows using (row_id)
    union all by name
    select * from valid_interruptions semi join about_rows using (row_id) anti join edited_outages using (row_id)
    union all by name
    select * from unused_interruptions semi join about_rows using (row_id) anti join mended_outages using (row_id)
),

listed as (
    select row_id, sum(links.customers) as listed_customers
    from cohort_links as links
    join outages on outages.load_point_id = links.load_point_id and local_day between first_day and last_day
    group by row_id
),

described as (
    select
        outages.*, coalesce(event_keys.event_key, row_id) as ticket,
        concat_ws(' ', event_id, epoch("start"), epoch("end"), customers, customer_id, load_point_id, device_id)
            as facts,
        coalesce(
            customer_minutes,
            coalesce(customers, if(customer_id is null, listed_customers, 1))
            * abs(minutes_between("start", coalesce("end", (select last_day + 1 from observed)::timestamptz)))
        ) as minutes_at_stake
    from outages
    left join event_keys using (row_id)
    left join listed using (row_id)
),

of_rows as (
    select
        found.* replace (
            coalesce(found.dataset, 'interruptions') as dataset,
            coalesce(found.source_file, outage.source_file) as source_file,
            coalesce(found.source_row, outage.source_row) as source_row,
            coalesce(subject, event_id) as subject,
            coalesce(first_day, local_day) as first_day,
            coalesce(last_day, local_day) as last_day,
            coalesce(found.customer_id, outage.customer_id) as customer_id,
            coalesce(found.load_point_id, outage.load_point_id) as load_point_id,
            coalesce(found.device_id, outage.device_id) as device_id,
            coalesce(found.feeder_id, outage.feeder_id) as feeder_id,
            coalesce(found.district_id, outage.district_id) as district_id,
            coalesce(found.customer_minutes, if(isfinite(minutes_at_stake), minutes_at_stake, null)) as customer_minutes
        ),
        coalesce(key, ticket::varchar) as ticket, facts
    from found
    join described as outage on row_id = outage_row_id
),

keys as (
    select code, regulation as of_regulation, ticket, md5(string_agg(distinct facts, ',' order by facts)) as ticket_key
    from of_rows
    group by all
)

select *, row_number() over () as place
from (
    select * from found where outage_row_id is null
    union all by name
    select of_rows.* exclude (ticket, facts) replace (concat(key, ticket_key) as key)
    from of_rows
    left join keys
        on keys.code = of_rows.code and keys.ticket = of_rows.ticket and of_regulation is not distinct from regulation
)
