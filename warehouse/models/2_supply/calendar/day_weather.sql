-- The weather of each observed day, where the site has weather_days and a threshold for them.
-- Grain: one row per day.
-- Rule: A day is measured if it has each figure that has a threshold. Any other has no known weather, unless it is
-- adverse. But a file with adverse days alone is a list of storms, and speaks for every day. There are no rows if no
-- observed day has a figure that a threshold can judge.
-- Inputs: adverse_days, observed_days, settings, weather_days.
select
    day,
    lists_storms,
    lists_storms
        or ((gust_kmh is not null or adverse_gust_kmh is null) and (rain_mm is not null or adverse_rain_mm is null))
        as is_measured,
    case when day in (from adverse_days) then 'adverse' when is_measured then 'normal' end as weather
from observed_days
left join weather_days using (day)
cross join settings
cross join (select count(*) = 0 as lists_storms from weather_days anti join adverse_days using (day))
qualify count(coalesce(gust_kmh + adverse_gust_kmh, rain_mm + adverse_rain_mm)) over () > 0
