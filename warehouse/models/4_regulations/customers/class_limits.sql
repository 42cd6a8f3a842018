-- The limits and the price of each class of customer, under each pack that judges customers.
-- Grain: one row per rule, class_id.
-- Rule: The first limit that fits applies, and so does the first price.
-- Inputs: customer_classes, pack_limits, pack_prices, packs.
with classes as (
    select rule, class_id, class
    from customer_classes
    cross join packs
    where judges_customers
),

limited as (
    select classes.rule, class_id, arg_min(entry, position) as entry
    from classes
    join pack_limits as entry on entry.rule = classes.rule and level = 'customer' and fits_customer(entry, class)
    group by all
),

priced as (
    select classes.rule, class_id, arg_min(value, position) as price
    from classes
    join pack_prices as entry on entry.rule = classes.rule and fits_customer(entry, class)
    group by all
)

select
    rule, class_id, class.tariff, price,
    entry is not null as has_limit,
    entry.interruptions as interruptions_limit,
    entry.hours as hours_limit,
    entry.longest_hours as longest_limit
from classes
left join limited using (rule, class_id)
left join priced using (rule, class_id)
