-- The lengths of period for which figures are published.
create macro period_kinds() as table
    select unnest(['month', 'quarter', 'semester', 'year']) as period_kind;
