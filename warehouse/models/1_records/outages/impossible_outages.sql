-- The standing outage rows that cannot be true beside the rest of the records.
-- Grain: one row per row_id.
-- Rule: They are judged after the readings and the adjustments, so either can mend one. A list that lacks the feeder of
-- a row does not say how many it serves.
-- Inputs: cancelled_outages, edited_outages, most_served, outage_files, replaced_outages, unit_evidence,
-- valid_interruptions.
with every_row as not materialized (
    select *, null::varchar as edited_by from valid_interruptions anti join edited_outages using (row_id)
    union all
    select * exclude (event_key) from edited_outages
),

files as (
    select
        batch, received_on,
        source_name in (select source_name from unit_evidence where holds and setting = 'duration_minutes')
            as has_other_unit
    from outage_files
),

judged as (
    select
        every_row.*,
        case
            when customers >= 1.5 * served and served > 0
                and (is_set or coalesce(list_contains(listed_feeders, feeder_id), true))
                then {
                    'column_name': 'customers',
                    'fault': message.far_above_served(customers := customers, served := ceil(served)::bigint)
                }
            when customer_minutes > 2 * customers * (duration_minutes + 1) and customers > 0 then {
                'column_name': 'customer_minutes',
                'fault': message.far_above_product(minutes := customer_minutes)
            }
            when states_end and abs(stated_minutes - duration_minutes) > 1440 and not has_other_unit then {
                'column_name': 'end',
                'fault': message.far_from_duration(minutes := stated_minutes)
            }
            when "end"::date > received_on + 366 then {
                'column_name': 'end', 'fault': message.far_in_future()
            }
        end as verdict
    from every_row
    join files using (batch)
    cross join most_served
    where verdict is not null
)

select * exclude (verdict), verdict.column_name, verdict.fault.text as fault, verdict.fault.json::varchar as fault_json
from judged
anti join replaced_outages using (row_id)
anti join cancelled_outages using (row_id)
