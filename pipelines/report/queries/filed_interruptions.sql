-- Each outage row of the year, once under IEEE 1366 and once under each pack: what became of it, and what it added.
-- A span's figures stand on the row that began it, so the plain sums of these columns are the numerators.
with of_ieee as (
    select
        row_id,
        max(minutes) as counted_minutes,
        sum(customers)::double as counted_customers,
        sum(customer_minutes) as counted_customer_minutes,
        sum(kva) as counted_kva,
        sum(kva_minutes) as counted_kva_minutes
    from spans
    where in_all and sustained and year_under('', local_day) = $year
    group by row_id
),

in_spans as (
    select row_id, bool_or(sustained) as sustained
    from (
        select unnest(row_ids) as row_id, sustained
        from spans
        where in_all and year_under('', local_day) between $year - 1 and $year
    )
    group by row_id
),

-- A pack's year can end after the utility's.
in_districts as (
    select row_id, min(district_id) as district_of_customers
    from (
        select unnest(row_ids) as row_id, district_id
        from spans
        where in_all and year_under('', local_day) between $year - 1 and $year + 1
    )
    group by row_id
    having count(district_id) = count(*) and min(district_id) = max(district_id)
),

of_packs as (
    select
        regulation, row_id,
        bool_or(treatment in ('counted', 'merged')) as is_in_indices,
        replace(min(treatment), 'left out: ', '') as ground,
        max(minutes) as counted_minutes,
        sum(customers) as counted_customers,
        sum(customer_minutes) as counted_customer_minutes,
        sum(kva) as counted_kva,
        sum(kva_minutes) as counted_kva_minutes,
        sum(planned_customer_minutes) as counted_planned_minutes,
        sum(normalised_customers) as normalised_customers,
        sum(normalised_customer_minutes) as normalised_customer_minutes
    from regulation_trail
    where year_under(regulation, local_day) between $year - 1 and $year
    group by all
),

-- The rows that count for a customer, or for an area's limit.
judged as (
    select
        regulation, row_id, bool_or(is_counted) as is_judged,
        coalesce(replace(min(treatment), 'left out: ', ''), 'too short') as not_judged_for
    from (
        select regulation, period_start, unnest(row_ids) as row_id, counted as is_counted, null as treatment
        from customer_spans
        union all
        select regulation, period_start, row_id, treatment in ('counted', 'merged'), treatment from area_rows
    )
    where year_under(regulation, period_start) between $year - 1 and $year
    group by all
),

treated as (
    select
        'IEEE 1366' as rule, row_id,
        case
            when ended_at is null then 'still open'
            when sustained is null then 'outside the observed window'
            when not sustained then 'momentary'
        end as reason,
        of_ieee.* exclude (row_id)
    from (select row_id, ended_at from interruptions where year_under('', local_day) = $year)
    left join in_spans using (row_id)
    left join of_ieee using (row_id)
    union all by name
    select
        regulation as rule, row_id,
        case when not coalesce(is_in_indices or is_judged, false)
            then coalesce(left_out, ground, not_judged_for, 'reaches nobody whom the pack judges')
        end as reason,
        of_packs.* exclude (regulation, row_id, is_in_indices, ground)
    from regulation_rows
    left join of_packs using (regulation, row_id)
    left join judged using (regulation, row_id)
    where year_under(regulation, period_start) = $year
)

select treated.*, filed.* exclude (row_id), major_event as major_event_day, district_of_customers
from treated
left join in_districts using (row_id)
join interruptions as filed using (row_id)
left join (select day, major_event from daily_indices) on day = local_day
order by rule, started_at, row_id
