-- What the evidence settles about each source of outages, and the tickets that it leaves in doubt.
with evidence as materialized (
    select source_name, setting, value, row_id, supporters, counter_examples, holds, in_doubt
    from (
        from id_evidence
        union all by name from version_evidence
        union all by name from repeat_evidence
        union all by name from stage_evidence
        union all by name from count_evidence
        union all by name from unit_evidence
        union all by name from clock_evidence
    )
),

said as (
    select * from (values
        ('event_id', null, 'tickets_renumbered', message.id_may_number_rows()),
        ('rows', 'versions', 'rows_may_be_versions', message.rows_may_be_versions()),
        ('rows', 'repeats', 'rows_may_be_repeats', message.rows_may_be_repeats()),
        ('rows', 'stages', 'rows_may_be_stages', message.rows_may_be_stages()),
        ('count', null, 'count_zeroed', message.count_zeroed()),
        ('customer_minutes', null, 'implausible_customer_minutes', message.customer_minutes_in_doubt()),
        ('duration_minutes', null, 'duration_disagrees', message.duration_in_doubt()),
        ('start', null, 'start_may_lack_time', message.start_may_lack_time())
    ) as kinds (setting, of_value, code, what)
),

-- A doubt about a ticket reaches all its rows, in every version.
doubted as (
    select distinct code, what, event_key
    from event_rows
    join (from evidence where in_doubt) as evidence using (row_id)
    join said on said.setting = evidence.setting and coalesce(of_value = value, true)
)

select distinct
    'reading' as code,
    message.tickets_for_and_against(supporters := supporters, counter_examples := counter_examples) as message,
    'interruptions' as dataset, nullif(source_name, '') as source, setting, value
from evidence
where holds
union all by name
select
    code, message.about_ticket(record := row_name(event_id, source_row, source_file), what := what) as message,
    row_id as outage_row_id
from event_rows
join doubted using (event_key)
