"""How rows travel. PostgreSQL and MySQL send text, which polars turns into types. ConnectorX reads other servers."""

import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import dataclass

import polars as pl

from pipelines.runtime.time_limits import in_background
from pipelines.sources.database import watermarks
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import Cast, statement
from pipelines.sources.database.urls import Url
from schemas.errors import InputError

DECIMAL_PLACES = 10
DECIMAL = pl.Decimal(38, DECIMAL_PLACES)
_LOGGED_FAULT = re.compile(r"\bERROR (?:tiberius::tds::stream::token|r2d2)] (.+)")


@dataclass(frozen=True)
class TypeCast:
    """How a column's text becomes its type, and what the server must do first where its usual text would not serve."""

    restore: Callable[[pl.Series], pl.Series] = lambda values: values
    cast: Cast | None = None
    is_time: bool = False


def decimals(text: pl.Series, decimal_mark: str) -> pl.Series:
    """The column stays text if a value, such as NaN, fits no decimal. Reading then judges that row alone."""
    numbers = text.cast(DECIMAL, strict=False)
    if numbers.null_count() == text.null_count():
        return numbers
    return text.str.replace(r"(\.\d*?)0+$", "${1}").str.strip_suffix(".").str.replace(".", decimal_mark, literal=True)


def clocks(text: pl.Series) -> pl.Series:
    """In whole seconds, as a column of times is read."""
    return text.str.replace(r"\.\d+$", "")


def microseconds(text: pl.Series) -> pl.Series:
    """From a count of seconds."""
    return (text.cast(pl.Decimal(38, 6)) * 1_000_000).cast(pl.Int64)


def refuse_twins(names: Sequence[str]) -> None:
    if twins := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"the query has two columns named {twins[0]}. Give one of them another name.")


def casting(request: Request, columns: Mapping[str, TypeCast]) -> str:
    """The statement that gives these columns, which are all the query's."""
    return statement(request, columns, {name: one.cast for name, one in columns.items() if one.cast})


def restored(request: Request, rows: pl.DataFrame, columns: Mapping[str, TypeCast]) -> pl.DataFrame:
    rows = rows.with_columns(one.restore(rows[name]).alias(name) for name, one in columns.items())
    if request.watermark:
        name = watermarks.column(request.watermark, rows.columns)
        watermarks.check(rows[name], text_is_time=name in columns and columns[name].is_time)
    return rows


def _raise_logged_fault(descriptor: int) -> None:
    with open(descriptor, errors="replace") as log:
        for line in log:
            if found := _LOGGED_FAULT.search(line):
                raise RuntimeError(found[1])


def through_connectorx(request: Request, url: Url | str, columns: Mapping[str, TypeCast] | None = None) -> pl.DataFrame:
    """ConnectorX repeats a refused login for half a minute, which can lock the account, and then reports a timeout.

    Only its log gives the cause. So the first fault there ends the call, and with it the query's process.
    """
    os.environ.update(RUST_LOG="error", RUST_LOG_STYLE="never")
    import connectorx

    sql, (log, to_log), errors = casting(request, columns or {}), os.pipe(), os.dup(2)
    os.dup2(to_log, 2)
    try:
        logged = in_background(lambda: _raise_logged_fault(log))
        answer = in_background(lambda: connectorx.read_sql(str(url), sql, return_type="arrow"))
        wait([logged, answer], return_when=FIRST_COMPLETED)
    finally:
        os.dup2(errors, 2)
        os.close(errors)
        os.close(to_log)
    if not answer.done():
        logged.result()
    refuse_twins((table := answer.result()).column_names)
    return restored(request, pl.DataFrame(table), {})
