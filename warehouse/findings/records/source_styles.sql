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
        ('event_id', null, 'tickets_renumbered', 'its id may only number the rows of its file'),
        ('rows', 'versions', 'rows_may_be_versions', 'its rows may be versions, or groups of customers'),
        ('rows', 'repeats', 'rows_may_be_repeats', 'its rows may repeat one count, or be groups of customers'),
        ('rows', 'stages', 'rows_may_be_stages', 'its rows may be stages, or groups of customers'),
        ('count', null, 'count_zeroed', 'it closes with no customers, and its count may have been cleared'),
        ('customer_minutes', null, 'implausible_customer_minutes', 'its customer minutes may be something else'),
        ('duration_minutes', null, 'duration_disagrees', 'its duration is not its end minus its start'),
        ('start', null, 'start_may_lack_time', 'its start may have no time of day')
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
    format('Tickets that show it: {:t,}. Tickets against it: {:t,}.', supporters, counter_examples) as message,
    'interruptions' as dataset, nullif(source_name, '') as source, setting, value
from evidence
where holds
union all by name
select code, format('{}: {}.', row_name(event_id, source_row, source_file), what) as message, row_id as outage_row_id
from event_rows
join doubted using (event_key)
