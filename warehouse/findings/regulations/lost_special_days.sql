-- Special days that a pack may lack: they were rejected, or their district is unknown. What cannot be read of one may
-- be any day or any class. A critical day decides whether its year's critical days are computed.
-- Empty without: batches where dataset = 'special_days'.
with lost as (
    select try_cast(record_id as date) as day, null as class, source_file, source_row, reason as facts
    from rejected_rows
    where dataset = 'special_days' and not resolved
    union all
    select day, class, source_file, source_row, district_id
    from special_days
    where district_id not in (select scope_id from known_scopes where scope = 'district') and district_id is not null
),

classes_read as (
    select rule, 'critical' as class, true as decides_year from packs where critical_day_sigmas is not null
    union all
    select rule, 'emergency', false from packs where leaves_out_emergencies
    union all
    select rule, occasion, false from pack_payments where occasion in ('critical', 'emergency', 'storm_1', 'storm_2')
)

select
    'special_day_lost' as code,
    message.special_day_lost(row := source_row, file := source_file)
        as message,
    'special_days' as dataset, source_file, source_row, concat(day, facts) as key, regulation,
    if(decides_year, start_of_period('year', day, year_starts), day) as first_day,
    if(decides_year, end_of_period('year', first_day), day) as last_day
from lost
join classes_read on coalesce(lost.class = classes_read.class, true)
join packs using (rule)
