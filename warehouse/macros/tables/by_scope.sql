-- Repeats each row for the system, and for its substation, feeder, phase and district where it has them.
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
                when 'district' then district_id
            end as scope_id
        from query_table(placed) as placed_rows
        cross join (values ('system'), ('substation'), ('feeder'), ('phase'), ('district')) as kinds (scope)
    )
    where scope_id is not null;
