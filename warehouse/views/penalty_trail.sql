with span_rows as (
    select regulation, cohort, period_start, counted, count_weight, weighted_minutes, row_id as span,
        unnest(row_ids) as row_id
    from customer_spans
),

cohort_rows as (
    select
        regulation, cohort, period_start, row_id,
        case when not counted then 'left out: too short' when row_id = span then 'counted' else 'merged'
            end as treatment,
        nullif(span, row_id) as merged_into,
        case when counted and row_id = span then count_weight end as interruptions,
        case when counted and row_id = span then weighted_minutes / 60 end as hours
    from span_rows
    union all
    select regulation, cohort, period_start, customer_reach.row_id, 'left out: ' || left_out, null, null, null
    from regulation_rows
    join customer_reach on customer_reach.row_id = regulation_rows.row_id
    where not counted and regulation in (select regulation from regulations where judges_customers)
    union all
    select regulation, cohort, period_start, merges.row_id, treatment, null, null, null
    from regulation_merges as merges
    join regulation_rows using (regulation, row_id)
    where treatment in ('left out: critical day', 'left out: emergency')
),

by_the_year as (
    select * from compliance
    where indicator like 'normalised%' or (
        level = 'district' and regulation not in (select regulation from area_rows where level = 'district')
    )
),

lines as (
    select
        regulation, 'customer' as level, customer_id as subject_id, period_start, indicator, row_id, treatment,
        merged_into,
        case indicator when 'hours' then hours else interruptions end as contribution
    from cohort_rows
    join cohorts on cohorts.cohort = cohort_rows.cohort and customer_id is not null
    cross join (values ('interruptions'), ('hours')) as indicators (indicator)
    union all
    select
        regulation, level, subject_id, period_start, indicator, row_id, treatment, merged_into,
        amount / nullif(denominator, 0)
    from area_rows
    join compliance using (regulation, level, subject_id, period_start, indicator)
    union all
    select
        regulation, level, subject_id, period_start, indicator, row_id, min(treatment), min(merged_into),
        sum(case indicator when 'saifi' then customers when 'saidi' then customer_minutes
            when 'normalised_saifi' then normalised_customers else normalised_customer_minutes end
            / nullif(denominator, 0))
    from by_the_year
    join regulation_trail using (regulation)
    where local_day between period_start and period_end and (level = 'system' or district_id = subject_id)
    group by regulation, level, subject_id, period_start, indicator, row_id
)

select lines.*, event_id, source_file, source_sheet, source_row, started_at, ended_at
from lines
join interruptions on interruptions.row_id = lines.row_id
