-- The margin is far below any real difference, and far above the noise of binary arithmetic.
create macro above(figure, ceiling) as figure > ceiling * (1 + 1e-12);

create macro reaches(figure, floor) as figure >= floor * (1 - 1e-12);

-- Money, rounded half up. With the same margin, a true half that binary arithmetic puts just short still rounds up.
create macro to_cents(amount) as
    (floor(if(abs(amount) < 1e13, amount::double, null) * 100 * (1 + 1e-12) + 0.5)::decimal(18, 0) * 0.01)
        ::decimal(18, 2);

-- A reward and a penalty of the same size round alike.
create macro to_signed_cents(amount) as if(amount < 0, -to_cents(-amount), to_cents(amount));

create macro to_nearest(amount, step) as coalesce(floor(amount / step * (1 + 1e-12) + 0.5) * step, amount);

create macro long_enough(minutes, minimum, inclusive) as minutes > minimum or (inclusive and minutes = minimum);

-- A list that a pack leaves out fits everything.
create macro fits(listed, given) as listed is null or coalesce(list_contains(listed, given), false);

create macro fits_customer(entry, class) as
    fits(entry.voltage, class.voltage) and fits(entry.area, class.area) and fits(entry.size, class.size)
    and fits(entry.tariff, class.tariff) and fits(entry.province, class.province)
    and fits(entry.municipality, class.municipality) and fits(entry.feeder_id, class.feeder_id)
    and fits(entry.district_id, class.district_id);

-- A number in a formula. Most are whole, and printf is slow.
create macro shown(figure) as
    case
        when figure = trunc(figure) and abs(figure) < 1e12 then figure::bigint::varchar
        else coalesce(printf('%.12g', figure::double), '?')
    end;

-- The other cohorts are load points whose customers are not listed.
create macro is_customer_cohort(cohort, load_points) as cohort > 0 or load_points is null;

-- Why the rows of a special day are left out.
create macro day_ground(class) as if(class = 'critical', 'critical day', class);

-- The index of time that goes with an area's index of count.
create macro hours_of(indicator) as
    case indicator when 'fmik' then 'ttik' when 'fmit' then 'ttit' when 'saifi' then 'saidi' when 'fes' then 'des' end;
