-- Each outage row of the year, once under IEEE 1366 and once under each pack, with what became of it.
with in_long_spans as (
    select regulation, unnest(row_ids) as row_id from customer_spans where counted and year(period_start) >= $year - 1
    union
    select regulation, row_id from area_rows where treatment in ('counted', 'merged')
),

area_reasons as (
    select regulation, row_id, min(treatment) as treatment from area_rows where year(period_start) = $year group by all
),

named as (
    select distinct regulation, unnest(row_ids) as row_id from customer_spans where year(period_start) >= $year - 1
),

of_ieee as (
    select unnest(row_ids) as row_id, sustained from spans where in_all and year(local_day) between $year - 1 and $year
),

treated as (
    select
        'IEEE 1366' as rule, row_id,
        case
            when ended_at is null then 'still open'
            when sustained is null then 'outside the observed window'
            when not sustained then 'momentary'
        end as reason
    from interruptions
    left join (select row_id, bool_or(sustained) as sustained from of_ieee group by all) using (row_id)
    union all
    select
        regulation, row_id,
        case
            when not counted then left_out
            when in_long_spans.row_id is not null then null
            when treatment is not null then replace(treatment, 'left out: ', '')
            when named.row_id is not null then 'too short'
            else 'reaches nobody whom the pack judges'
        end
    from regulation_rows
    left join in_long_spans using (regulation, row_id)
    left join area_reasons using (regulation, row_id)
    left join named using (regulation, row_id)
)

select
    rule, reason, row_id, event_id, started_at, ended_at, duration_minutes, major_event as major_event_day,
    feeder_id, device_id, load_point_id, customer_id, customers, customer_minutes, kva, kind, origin, exclusion, cause,
    source_file, source_sheet, source_row
from treated
join interruptions using (row_id)
left join (select day, major_event from daily_indices) on day = local_day
where year(local_day) = $year
order by rule, started_at, row_id
