-- Gives `provisional` and `caveat` to figures of areas (figures, regulation, scope, scope_id, period_start,
-- period_end). `figures` is the name of their table.
create macro with_area_caveats(unmarked) as table
    select figure.*, caveat, caveat is not null as provisional
    from query_table(unmarked) as figure
    left join area_caveats as reached
        on reached.figures = figure.figures and reached.regulation = figure.regulation::varchar
        and reached.level = coalesce(scope, 'system') and subject_id = coalesce(scope_id, 'all')
        and reached.period_start = figure.period_start and reached.period_end = figure.period_end;
