-- What was settled ticket by ticket, or name by name.
with settled as (
    select batch, 'restates' as setting, 'rows' as value, event_key::varchar as thing from added_versions
    union all
    select batch, 'restates', 'period', event_key::varchar from missing_events where is_deleted
    union all
    select batch, 'restates', 'an old version is no news', event_key::varchar from ordered_versions where is_echo
    union all
    select by_batch, 'skip', 'removes the ticket', row_id::varchar from skipped_versions where setting = 'skip'
    union all
    select batch, 'same_events_as', other_family, event_id
    from (select row_id, batch from valid_interruptions)
    join (from shared_tickets where is_one_ticket and other_family < family) using (row_id)
    union all
    select batch, 'customers', 'all of one place, so overlaps merge', row_id::varchar
    from valid_interruptions
    semi join (select row_id from whole_rows union all select row_id from whole_area_rows) using (row_id)
)

select
    'reading' as code, message.settled_cases(cases := count(distinct thing)) as message,
    'interruptions' as dataset, source, setting, value
from settled
join outage_files using (batch)
group by source, setting, value
union all by name
select
    'reading' as code, message.settled_names(names := count(*), example := min(name)) as message,
    'interruptions' as dataset, what || '_id' as setting, reading as value
from outage_names
group by what, reading
