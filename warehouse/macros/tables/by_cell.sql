-- Repeats each row for each of its scopes, and again for each period that holds the row's month.
create macro by_cell(monthly) as table
    select scoped.*, month_periods.period_kind, month_periods.period_start
    from by_scope(monthly) as scoped
    join month_periods using (month);
