-- Each finding once.
-- Grain: one row per doubt_id.
-- Rule: Its first row speaks for it. A doubt is open while any of its days is not accepted. One that nobody can accept
-- is waiting.
-- Inputs: declared_findings, doubt_reaches.
with grouped as (
    select
        doubt_id, code, dataset, regulation, outcome, severity, remedy, can_be_accepted,
        arg_min(
            {
                'message': message, 'message_json': message_json, 'source_file': source_file, 'source_row': source_row,
                'subject': subject
            },
            (source_file, source_row, message, subject)
        ) as first_row,
        nullif(min(first_day), date '0001-01-01') as first_day,
        nullif(max(last_day), date '9999-12-31') as last_day
    from declared_findings
    where code != 'reading'
    group by all
),

stakes as (
    select doubt_id, exact_sum(least(minutes, 1e15)) as customer_minutes
    from (
        select doubt_id, max(customer_minutes) as minutes
        from declared_findings
        where customer_minutes is not null
        group by doubt_id, outage_row_id, if(outage_row_id is null, place, null)
    )
    group by doubt_id
)

select
    grouped.* exclude (first_row), first_row.*, customer_minutes,
    case when not is_open then 'accepted' when is_open then if(can_be_accepted, 'open', 'waiting') end as status
from grouped
left join (select doubt_id, bool_or(is_open) as is_open from doubt_reaches group by all) using (doubt_id)
left join stakes using (doubt_id)
