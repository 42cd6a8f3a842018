-- The weather of a row that states none, on a day that is not adverse.
-- Grain: one row.
-- Rule: It is normal if any row states its weather, or any day can be judged. A site with neither has no weather.
-- Inputs: settings, valid_interruptions, weather_days.
select
    case
        when exists (from valid_interruptions where weather is not null)
            or exists (
                from weather_days where coalesce(gust_kmh + adverse_gust_kmh, rain_mm + adverse_rain_mm) is not null
            )
        then 'normal'
    end as weather
from settings
