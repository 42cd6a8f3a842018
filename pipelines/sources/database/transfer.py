"""How rows travel. PostgreSQL and MySQL send text, which polars turns into types. ConnectorX reads other servers."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from pipelines.sources.database import watermarks
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import Cast, statement
from pipelines.sources.database.urls import Url
from schemas.errors import InputError

DECIMAL_PLACES = 10
DECIMAL = pl.Decimal(38, DECIMAL_PLACES)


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


def through_connectorx(request: Request, url: Url | str) -> pl.DataFrame:
    import connectorx

    table = connectorx.read_sql(str(url), statement(request), return_type="arrow")
    refuse_twins(table.column_names)
    return restored(request, pl.DataFrame(table), {})
