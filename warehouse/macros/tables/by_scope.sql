-- Repeats each row for the system, and for its substation, feeder and phase where it has them.
create macro by_scope(placed) as table
    select * from (
        select
            placed_rows.*,
            scope,
            case scope
                when 'system' then 'all'
                when 'substation' then substation
                when 'feeder' then feeder_id
                when 'phase' then phase
            end as scope_id
        from query_table(placed) as placed_rows
        cross join (values ('system'), ('substation'), ('feeder'), ('phase')) as kinds (scope)
    )
    where scope_id is not null;
