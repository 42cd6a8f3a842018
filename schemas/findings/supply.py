"""The kinds of finding about what was observed and served, and the rates and forecasts made of it."""

from schemas.findings.kinds import Kind, harmless, provisional, unknown

KINDS = {
    "no_denominator": unknown(
        "The indices that divide by it are empty.",
        "Give the missing figure in customers, load_points or feeders, or set it under [utility].",
    ),
    "denominators_differ": provisional(
        "the sources of a denominator disagree", "Correct the dataset or the setting that is out of date."
    ),
    "partial_denominator": provisional("a denominator has blanks", "Fill in the blank values in that dataset."),
    "unknown_load": provisional(
        "the load of some customers is unknown", "Deliver their bills, or give average_kw in load_points.", "indices"
    ),
    "outside_window": unknown(
        "Those days are in no period that has figures.", "Correct the dates, or set observed_from and observed_to."
    ),
    "window_in_future": harmless(
        "Days to come are never observed.", "Remove observed_to, or set it to a day that has passed.", "warning"
    ),
    "gap_in_records": provisional(
        "the records have a gap", "Deliver the missing exports. If nothing happened on those days, accept the gap."
    ),
    "records_stop": unknown(
        "Later periods have no figures.", "Check the export. If the history is closed, set observed_to."
    ),
    "class_conflict": Kind(
        "settled",
        "Give all the event's rows one class.",
        why="An event is one failure, of the class that failed first. No index depends on the class.",
    ),
    "missing_length": unknown("A rate is empty where over 1% of its components have no length.", "Fill in length_km."),
    "weather_missing": unknown(
        "Those days and their failures count under neither weather.", "Deliver weather_days for every observed day."
    ),
    "stages_out_of_order": unknown(
        "A stage whose times are out of order has no length.",
        "Correct the times. The event still counts in the indices, and in its other stages.",
    ),
    "restoration_overstated": unknown(
        "The hours until a half and nine tenths were restored are empty.",
        "Deliver a row for each step of a restoration. The indices are right as they are.",
    ),
    "no_forecast": unknown("There is no forecast.", "Deliver the outages of earlier years, if there are any.", "info"),
    "forecast_on_short_history": harmless(
        "The forecast uses the rest, and its interval allows for that.",
        "Deliver the missing outages, if there are any.",
    ),
    "no_inventory": unknown("The rates of the class are empty.", "Deliver components of that class.", "info"),
    "no_weather": unknown(
        "The rates by weather are empty.",
        "Under [weather], set adverse_gust_kmh for weather_days, or else normal_hours and adverse_hours.",
        "info",
    ),
}
