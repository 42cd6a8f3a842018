-- A ratio with no denominator is null.
create macro ratio(numerator, denominator) as numerator / nullif(denominator, 0);

-- Floating-point sums depend on the order in which threads finish. In fixed point they repeat exactly. Only absurd
-- input gives a term too large for that.
create macro exact_sum(amount) as
    sum(trunc(if(abs(amount::double) >= 9e18, 0, amount::double))::bigint)::double
    + sum(if(abs(amount::double) >= 9e18, amount::double, 0))
    + sum(((amount::double - trunc(amount::double)) * 4503599627370496)::bigint)::double / 4503599627370496;

create macro exact_mean(amount) as ratio(exact_sum(amount), count(amount));

create macro minutes_between(earlier, later) as (epoch_us(later) - epoch_us(earlier)) / 60e6;

-- The days that two inclusive ranges share.
create macro shared_days(one_from, one_to, other_from, other_to) as
    greatest(0, least(one_to, other_to) - greatest(one_from, other_from) + 1);

-- The value of a group, if all its rows that give one agree.
create macro only_one(given) as case when min(given) = max(given) then min(given) end;

-- A figure that only one side has counts as zero on the other.
create macro has_moved(was, is_now) as
    abs(coalesce(was, 0) - coalesce(is_now, 0)) > 1e-11 * greatest(abs(was), abs(is_now), 0);
