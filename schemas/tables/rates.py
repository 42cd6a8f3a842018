"""Published tables of component rates."""

from schemas.columns import Column, Table, numbers
from schemas.tables.history import COMPLETE, FEEDER_ID, YEAR

CLASS = Column("component_class", "text", "The class.")
MODE = Column("mode", "code", "The kind of outage.", values=("permanent", "temporary", "maintenance"))
WEATHER = Column("weather", "code", "The weather.", values=("all", "normal", "adverse"))
UNIT = Column("unit", "code", "What exposure counts. Empty for a class with no inventory.", values=("km", "unit"))
_RATE = (
    Column("failures", "count", "Events, however many steps each took to restore."),
    UNIT,
    Column("exposure_years", "number", "km-years or unit-years in service on the observed days."),
    Column("rate", "number", "Failures per km-year or unit-year. 100 x rate is the IKR."),
    Column("rate_low", "number", "The lower end of the rate's exact 95% Poisson interval."),
    Column("rate_high", "number", "Its upper end."),
)
REPAIR_HOURS = Column("repair_hours", "number", "Mean hours from a failure's first start to its last end.")

COMPONENT_RATES = Table(
    "component_rates",
    "Failure rates and repair times of each class, over the whole observed window.",
    ("component_class", "mode", "weather"),
    (
        CLASS,
        MODE,
        WEATHER,
        *_RATE,
        REPAIR_HOURS,
        Column("repair_hours_median", "number", "The median of those hours."),
        Column("repair_hours_p90", "number", "Their 90th percentile, interpolated."),
        Column("switching_hours", "number", "Mean hours to the first restoration, over failures restored in steps."),
        Column("failures_excluding_major_events", "count", "The failures that began on no major event day."),
        *numbers(
            exposure_years_excluding_major_events="The exposure of the other days.",
            rate_excluding_major_events="Those failures over that exposure.",
            repair_hours_excluding_major_events="Their mean length, in hours.",
        ),
    ),
)

WEATHER_SPELLS = Table(
    "weather_spells",
    "The spells of normal and of adverse weather that rates and predictions use.",
    ("weather",),
    (
        Column("weather", "code", "The weather.", values=("normal", "adverse")),
        Column("source", "code", "Where the figures come from.", values=("weather_days", "settings")),
        Column("days", "count", "Observed days of that weather."),
        *numbers(mean_hours="The mean length of a spell, in hours.", share="Its share of the time."),
    ),
)

COMPONENT_RATES_BY_YEAR = Table(
    "component_rates_by_year",
    "The rates of each class in each observed year.",
    ("component_class", "mode", "year"),
    (
        *(CLASS, MODE, YEAR, COMPLETE, *_RATE, REPAIR_HOURS),
        Column("failures_excluding_major_events", "count", "The failures that start on no major event day."),
        *numbers(
            exposure_years_excluding_major_events="The exposure of the other days.",
            repair_hours_excluding_major_events="The mean hours of those failures.",
        ),
    ),
)

COMPONENT_RATES_BY_FEEDER = Table(
    "component_rates_by_feeder",
    "The rates of each class on each feeder, raw and shrunk toward the class (gamma-Poisson).",
    ("component_class", "mode", "feeder_id"),
    (
        CLASS,
        MODE,
        FEEDER_ID,
        *_RATE,
        REPAIR_HOURS,
        Column("shrunk_rate", "number", "The rate to rank and plan by, in the unit of rate."),
        Column("shrunk_rate_low", "number", "The lower end of its 95% credible interval."),
        Column("shrunk_rate_high", "number", "Its upper end."),
        Column("own_weight", "number", "How much of the shrunk rate is the feeder's own record, from 0 to 1."),
    ),
)

COMPONENT_TRENDS = Table(
    "component_trends",
    "A log-linear Poisson trend through the complete years of each class that has two or more, and a failure.",
    ("component_class", "mode"),
    (
        CLASS,
        MODE,
        Column("years", "count", "Complete years fitted."),
        Column("failures", "count", "Failures in them."),
        Column("annual_change", "number", "0.1 means 10% more each year. Empty if all fell in the first or last."),
        Column("annual_change_low", "number", "The lower end of its 95% Wald interval."),
        Column("annual_change_high", "number", "Its upper end."),
        Column("trend", "code", "What that interval shows.", values=("rising", "falling", "unclear")),
    ),
)

RATE_TABLES = (
    COMPONENT_RATES,
    WEATHER_SPELLS,
    COMPONENT_RATES_BY_YEAR,
    COMPONENT_RATES_BY_FEEDER,
    COMPONENT_TRENDS,
)
