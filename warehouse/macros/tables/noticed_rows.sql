-- Each outage row under each pack, with the traits that give its sort.
create macro noticed_rows() as table
    select
        rule, row_id, local_day, planned_end, ended_at, customers,
        kind, purpose, origin, coalesce(exclusion, '') as exclusion, fault_voltage,
        kind = 'planned' and coalesce(minutes_between(notice_at, started_at) >= notice_hours * 60, false) as has_notice
    from current_outages
    cross join (select rule, notice_hours from packs);
