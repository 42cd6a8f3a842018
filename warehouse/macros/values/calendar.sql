create macro months_in(kind) as
    case kind when 'month' then 1 when 'quarter' then 3 when 'semester' then 6 when 'year' then 12 end;

-- `year_starts` is the month in which a year begins. Semesters and quarters are counted from it.
create macro start_of_period(kind, day, year_starts) as
    (make_date(year(day), month(day), 1) - to_months((month(day) - year_starts + 12) % months_in(kind)))::date;

create macro end_of_period(kind, period_start) as (period_start + to_months(months_in(kind)))::date - 1;

-- A year is numbered by the calendar year in which it starts.
create macro year_of(day, year_starts) as year(day) - (month(day) < year_starts)::integer;

create macro year_name(year, year_starts) as
    if(year_starts = 1, year::varchar, format('{}-{:02}', year, (year + 1) % 100));
