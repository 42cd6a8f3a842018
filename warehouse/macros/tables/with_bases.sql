-- The flags of spans that were merged under one basis, named by their selection, and of lone ones, which have none.
create macro with_bases(selected) as table
    select
        selected_rows.* exclude (selection),
        coalesce(selection = 'all', true) as in_all,
        coalesce(selection, kind) = 'forced' as in_forced,
        coalesce(selection, kind) = 'planned' as in_planned,
        coalesce(selection = 'excluding_major_events', major_days.day is null) as in_excluding_major_events
    from query_table(selected) as selected_rows
    left join (select day from daily_indices where major_event) as major_days on major_days.day = local_day;
