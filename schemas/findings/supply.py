"""The kinds of finding about what was observed and served, and the rates and forecasts made of it."""

from schemas.findings.kinds import Kind, provisional

KINDS = {
    "no_denominator": Kind(
        "provisional", "Give the missing figure in customers, load_points or feeders, or set it under [utility]."
    ),
    "denominators_differ": Kind("provisional", "Correct the dataset or the setting that is out of date."),
    "partial_denominator": Kind("provisional", "Fill in the blank values in that dataset."),
    "outside_window": Kind("provisional", "Correct the dates, or set observed_from and observed_to."),
    "window_in_future": Kind("provisional", "Remove observed_to, or set it to a day that has passed."),
    "gap_in_records": provisional(
        "the records have a gap",
        "Deliver the missing exports. If nothing happened on those days, accept the gap.",
    ),
    "records_stop": Kind("provisional", "Check the export. If the history is closed, set observed_to."),
    "class_conflict": Kind("provisional", "Give all the event's rows one class."),
    "missing_length": Kind("provisional", "Fill in length_km."),
    "weather_missing": Kind("provisional", "Deliver weather_days for every observed day."),
    "stages_out_of_order": Kind(
        "provisional", "Correct the times. The event still counts in the indices, and in its other stages."
    ),
    "restoration_overstated": Kind(
        "provisional", "Deliver a row for each step of a restoration. The indices are right as they are."
    ),
    "no_forecast": Kind("harmless", "Deliver the outages of earlier years, if there are any.", severity="info"),
    "forecast_on_short_history": Kind("harmless", "Deliver the missing outages, if there are any.", severity="info"),
    "no_major_days": Kind(
        "harmless", "Set customers_served under [utility], or deliver the customers.", severity="info"
    ),
    "no_inventory": Kind("harmless", "Deliver components of that class.", severity="info"),
    "no_weather": Kind(
        "harmless",
        "Under [weather], set adverse_gust_kmh for weather_days, or else normal_hours and adverse_hours.",
        severity="info",
    ),
}
