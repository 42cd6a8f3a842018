-- Each version of each customer, with the traits by which packs tell customers apart.
-- Grain: one row per customer_id, connected_from.
-- Rule: An account that rows name and the dataset lacks is taken as a blank row would be.
-- Inputs: connections, customers, named_accounts.
-- Not stored: it is large, and cheap to work out again.
select
    customer_id, row_id, load_point_id, contracted_kw,
    nullif(first_day, date '0001-01-01') as connected_from, nullif(last_day, date '999999-12-31') as valid_to,
    voltage, area, size, tariff, province, municipality, feeder_id, district_id, coalesce(domestic, true) as domestic
from connections
union all by name
select customer_id, 'LV' as voltage, 'urban' as area, 'small' as size, true as domestic
from named_accounts
anti join customers using (customer_id)
