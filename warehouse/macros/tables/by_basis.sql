-- A span that is the same under several bases is kept once, with a flag for each. This repeats it for each.
create macro by_basis(flagged) as table
    select flagged_rows.* exclude (in_all, in_forced, in_planned, in_excluding_major_events), basis
    from query_table(flagged) as flagged_rows
    cross join (values ('all'), ('forced'), ('planned'), ('excluding_major_events')) as bases (basis)
    where case basis
        when 'all' then in_all
        when 'forced' then in_forced
        when 'planned' then in_planned
        else in_excluding_major_events
    end;
