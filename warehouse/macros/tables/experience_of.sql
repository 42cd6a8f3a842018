-- For the cohorts that stayed in one place, under one basis: how many customers went through what, in each period.
create macro experience_of(is_counted) as table
    select 'month' as period_kind, * from experience_in(1, is_counted)
    union all select 'quarter', * from experience_in(3, is_counted)
    union all select 'semester', * from experience_in(6, is_counted)
    union all select 'year', * from experience_in(12, is_counted);
