"""Published tables of the forecasts that are made from the outage history alone."""

from schemas.columns import Column, Table, numbers
from schemas.tables.history import YEAR

_SCOPE = Column("scope", "code", "The kind of area.", values=("system", "feeder", "district"))
_SCOPE_ID = Column("scope_id", "text", "The feeder or district; all for the system.")
_PERIOD_START = Column("period_start", "date", "The first day of the year that is forecast.")
_BASIS = Column("basis", "code", "Which days are counted.", values=("all", "excluding_major_events"))
_FIGURE = Column(
    "figure",
    "code",
    "The column of indices that is forecast. The other numbers are in its unit.",
    values=("events", "customer_interruptions", "customer_minutes", "saifi", "saidi_minutes"),
)
_CELL = (_SCOPE, _SCOPE_ID, _PERIOD_START, _BASIS, _FIGURE)
_GRAIN = tuple(column.name for column in _CELL)
_INTERVAL = numbers(
    expected="The mean. Use it for sums, such as a budget.",
    median="The outcome is as likely to be above this as below.",
    low="The lower end of the 90% interval.",
    high="Its upper end.",
)
_SO_FAR = Column("so_far", "number", "What has already happened in that year. The forecast includes it.")

FORECAST_TABLES = (
    Table(
        "forecasts",
        "The year after the last complete one, from the outage history.",
        _GRAIN,
        (*_CELL, *_INTERVAL, _SO_FAR),
    ),
    Table(
        "forecast_paths",
        "The same forecasts, and the system's up to the end of each month that is still to come.",
        (*_GRAIN, "until"),
        (*_CELL, Column("until", "date", "The last day of the sum."), *_INTERVAL, _SO_FAR),
    ),
    Table(
        "past_forecasts",
        "Each past year's forecast, made only from the years before it, beside what happened.",
        _GRAIN,
        (
            *(*_CELL, YEAR, *_INTERVAL),
            *numbers(observed="The outcome.", naive="That of the year before, stretched over its long gaps."),
        ),
    ),
    Table(
        "forecast_scores",
        "How good the past forecasts were, beside the forecast 'the same as last year'.",
        ("scope", "basis", "figure", "year"),
        (
            *(_SCOPE, _BASIS, _FIGURE, YEAR, _PERIOD_START, Column("areas", "count", "The areas that were forecast.")),
            *numbers(
                mean_error="The mean distance of the outcome from the median.",
                naive_mean_error="The mean distance of the outcome from that of the year before.",
                coverage="The share of outcomes inside their interval. It should be about 0.9.",
            ),
        ),
    ),
)
