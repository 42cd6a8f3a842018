create macro months_in(kind) as
    case kind when 'month' then 1 when 'quarter' then 3 when 'semester' then 6 when 'year' then 12 end;

create macro start_of_period(kind, day) as
    make_date(year(day), (month(day) - 1) // months_in(kind) * months_in(kind) + 1, 1);

create macro end_of_period(kind, day) as
    (start_of_period(kind, day) + to_months(months_in(kind)))::date - 1;
