-- Equal for two outage rows that name the same place.
create macro place_of(outage) as hash(
    outage.feeder_id, outage.district_id, outage.device_id, outage.load_point_id, outage.customer_id, outage.phase
);

-- A count that falls to zero on closing tells no two rows apart.
create macro is_same_count(one, other) as coalesce(nullif(one, 0) = nullif(other, 0), true);

-- Exports round their durations, so the minutes may be a minute for each customer off.
create macro is_product(customer_minutes, customers, minutes) as
    abs(customer_minutes - customers * minutes) <= customers + 0.02 * customers * minutes;

-- Whether the names of two files of one run say which is the later. Those of one series may differ by a time of day.
create macro are_in_order(one_day, one_series, other_day, other_series) as
    one_day is not null and other_day is not null and (one_day != other_day or one_series = other_series);
