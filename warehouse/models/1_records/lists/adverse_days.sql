-- The days of adverse weather.
-- Grain: one row per day.
-- Rule: A day is adverse if its gust or its rain reaches the setting.
-- Inputs: settings, weather_days.
select day
from weather_days
cross join settings
where reaches(gust_kmh, adverse_gust_kmh) or reaches(rain_mm, adverse_rain_mm)
