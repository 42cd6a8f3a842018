-- What some hours without supply pay, as a share of the wires charge (VRC).
create macro wires_share(hours, month_hours, multiplier, cap, charge, least_amount) as
    case when charge >= 0 and multiplier is not null
        then greatest(least(hours / month_hours * multiplier, cap) * charge, least_amount)
    end;

-- The same in symbols and in numbers. The least amount is shown only where it decides.
create macro wires_working(symbol, hours, month_hours, multiplier, cap, charge, least_amount, owed) as
    format(
        if(least_amount > 0 and owed = least_amount, 'max({0}, least) = max({1}, {2})', '{0} = {1}'),
        format('min({} / {} * multiplier, cap) * VRC', symbol, shown(month_hours)),
        format('min({} / {} * {}, {}) * {}', hours, shown(month_hours), shown(multiplier), shown(cap), shown(charge)),
        shown(least_amount)
    );
