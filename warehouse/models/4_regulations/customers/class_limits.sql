-- The limits and the price of each class of customer, under each pack that judges customers.
-- Grain: one row per rule, class_id, class_from.
-- Rule: The first limit that fits applies, and so does the first price. Where no limit fits, the first band that holds
-- the district's SAIDI limit gives the hours, and the first that holds its SAIFI limit gives the count.
-- Inputs: pack_bands, pack_limits, pack_prices, packs, placed_classes.
-- Empty without: placed_classes.
with classes as (
    select rule, placed_classes.*
    from placed_classes
    cross join packs
    where judges_customers
),

limited as (
    select classes.rule, class_id, class_from, arg_min(entry, position) as entry
    from classes
    join pack_limits as entry on entry.rule = classes.rule and level = 'customer' and fits_customer(entry, class)
    group by all
),

banded as (
    select
        classes.rule, class_id, class_from,
        arg_min(band, position) filter (up_to is null or not above(saidi_limit_minutes / 60, up_to)) as by_saidi,
        arg_min(band, position) filter (up_to is null or not above(saifi_limit, up_to)) as by_saifi
    from classes
    join pack_bands as band on band.rule = classes.rule and fits_customer(band, class)
    where saidi_limit_minutes is not null and saifi_limit is not null
    group by all
    having by_saidi is not null and by_saifi is not null
),

priced as (
    select classes.rule, class_id, class_from, arg_min(value, position) as price
    from classes
    join pack_prices as entry on entry.rule = classes.rule and fits_customer(entry, class)
    group by all
)

select
    rule, class_id, class_from, class_to, class.tariff, price,
    entry is not null or by_saidi is not null as has_limit,
    if(entry is null, by_saifi.interruptions, entry.interruptions) as interruptions_limit,
    if(entry is null, by_saidi.hours, entry.hours) as hours_limit,
    if(entry is null, by_saidi.longest_hours, entry.longest_hours) as longest_limit
from classes
left join limited using (rule, class_id, class_from)
left join banded using (rule, class_id, class_from)
left join priced using (rule, class_id, class_from)
