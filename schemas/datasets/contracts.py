"""The pandera contract of each dataset, derived from its declaration."""

import os
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from threading import Lock

import polars as pl

from schemas import limits
from schemas.columns import Column, Dataset
from schemas.datasets import BILLING, INTERRUPTIONS, WHO
from schemas.frames import DTYPES
from schemas.messages import Message, fault

# On import, pandera takes settings from the environment that change its backend, or stop it if they are mistyped.
_HIDDEN = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PANDERA_")}
try:
    import pandera.polars as pa
    from pandera.config import ValidationDepth, config_context
    from pandera.errors import SchemaErrors
finally:
    os.environ.update(_HIDDEN)

Rule = tuple[Message, pl.Expr]
# Other dates, such as connected_from, may truly be older than the years that records can have.
DAYS_OF_RECORDS = ("period_start", "period_end", "day", "event_day")
_SAFE_TIMES = (datetime(2, 1, 1, tzinfo=UTC), datetime(9998, 1, 1, tzinfo=UTC))
# While it validates, pandera keeps how deep to check in a global.
_ONE_AT_A_TIME = Lock()


def largest(column: Column) -> float:
    if column.name == "operations":
        return limits.MOST_OPERATIONS
    return limits.LARGEST_COUNT if column.kind == "count" else limits.LARGEST_NUMBER


def _rules_of_kind(column: Column) -> Iterator[Rule]:
    value = pl.col(column.name)
    if column.kind in ("count", "number"):
        yield fault("not_finite", "correct_it" if column.required else "correct_or_blank"), value.is_finite()
        yield fault("above_limit", "check_it", limit=largest(column)), value.abs() <= largest(column)
        if not column.signed:
            yield fault("negative", "correct_it"), value >= 0
        if column.at_most is not None:
            yield fault("above_most", "correct_it", most=column.at_most), value <= column.at_most
    if column.kind == "count":
        yield fault("fraction", "correct_it"), value == value.floor()
    if column.name == "days":
        yield fault("no_days", "correct_it"), value != 0
    if column.kind == "code":
        reason = fault("not_one_of", "correct_or_map", values=", ".join(column.values), column=column.name)
        yield reason, value.is_in(column.values)
    if column.kind == "instant" or column.name in DAYS_OF_RECORDS:
        reason = fault("outside_years", "correct_year", first_year=limits.FIRST_YEAR, last_year=limits.LAST_YEAR)
        yield reason, value.dt.year().is_between(limits.FIRST_YEAR, limits.LAST_YEAR)


def fault_in(column: Column) -> pl.Expr:
    """What is wrong with each value of one column, taken by itself, as the JSON of a fault."""
    reasons = [pl.when(~holds).then(pl.lit(reason.json)) for reason, holds in _rules_of_kind(column)]
    return pl.coalesce(*reasons, pl.lit(None, pl.String))


def _rules(dataset: Dataset, column: Column) -> Iterator[Rule]:
    value = pl.col(column.name)
    yield from _rules_of_kind(column)
    for first, last in dataset.ordered:
        if column.name == last:
            yield fault("before_other", "correct_one", column=first), value >= pl.col(first)


def _rules_of_blanks(dataset: Dataset, column: Column) -> Iterator[Rule]:
    value = pl.col(column.name)
    if dataset is BILLING and column.name == "kwh":
        has_readings = pl.col("previous_reading").is_not_null() & pl.col("current_reading").is_not_null()
        yield (
            fault("readings_fall", "give_energy"),
            value.is_not_null() | ~has_readings,
        )
    if column.required:
        yield fault("blank", "fill_in"), value.is_not_null()
    if column.name == "period_end":
        yield fault("blank_period_end", "fill_in"), value.is_not_null()
    if dataset is INTERRUPTIONS and column.name == "customers":
        reason = fault("nobody_affected", "give_one_of", columns=", ".join(WHO))
        yield reason, pl.any_horizontal(pl.col(WHO).is_not_null())


def _check(reason: Message, holds: pl.Expr) -> pa.Check:
    # A rule with a blank operand holds: blanks have rules of their own.
    return pa.Check(lambda data: data.lazyframe.select(holds.fill_null(True)), error=reason.json, ignore_na=False)


@cache
def contract(dataset: Dataset, empty: frozenset[str] = frozenset()) -> pa.DataFrameSchema:
    """What a row must satisfy once its cells are read. Counts are still floats, so that a fraction shows.

    Columns known to be `empty` keep only their rules about blanks, since pandera's cost is per check.
    """
    return pa.DataFrameSchema(
        {
            column.name: pa.Column(
                pl.Float64 if column.kind == "count" else DTYPES[column.kind],
                [_check(*rule) for rule in rules],
                nullable=True,
                description=column.meaning,
            )
            for column in dataset.columns
            if (
                rules := [
                    *_rules_of_blanks(dataset, column),
                    *(() if column.name in empty else _rules(dataset, column)),
                ]
            )
        },
        name=dataset.name,
    )


def breaches(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    """Each breach of the contract: `position`, `column_name` and `reason`, which is the JSON of a fault."""
    empty = frozenset(name for name in dataset.column_names if rows[name].null_count() == rows.height)
    # pandera makes Python objects of the values at fault, and those end with the year 9999.
    rows = rows.with_columns(
        pl.col(pl.Date).clip(*(moment.date() for moment in _SAFE_TIMES)), pl.col(DTYPES["instant"]).clip(*_SAFE_TIMES)
    )
    try:
        # The program that calls us may have imported pandera first, with the checks switched off.
        with _ONE_AT_A_TIME, config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            contract(dataset, empty).validate(rows, lazy=True)
    except SchemaErrors as errors:
        cases: pl.DataFrame = errors.failure_cases
        if cases["index"].has_nulls():
            raise
        return cases.select(position=pl.col("index").cast(pl.Int64), column_name="column", reason="check")
    return pl.DataFrame(schema={"position": pl.Int64, "column_name": pl.String, "reason": pl.String})
