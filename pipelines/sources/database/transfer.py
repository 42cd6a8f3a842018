"""A server's rows, through ConnectorX. It is quick, but fails on some types, so those travel as text."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from pipelines.sources.database import watermarks
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import Cast, statement
from schemas.errors import InputError

DECIMAL_PLACES = 10


@dataclass(frozen=True)
class TypeCast:
    """How the server turns a column into something that travels, and how it is turned back."""

    cast: Cast
    restore: Callable[[pl.Series], pl.Series] = lambda values: values
    is_time: bool = False


def decimals(text: pl.Series, decimal_mark: str) -> pl.Series:
    """The column stays text if a value, such as NaN, fits no decimal. Reading then judges that row alone."""
    numbers = text.cast(pl.Decimal(38, DECIMAL_PLACES), strict=False)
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


def read(
    request: Request,
    names: Sequence[str] = (),
    type_casts: Mapping[str, TypeCast] | None = None,
    first: str | None = None,
) -> pl.DataFrame:
    """`first` is a statement to run before the query."""
    import connectorx

    type_casts = type_casts or {}
    sql = statement(request, names, {name: type_cast.cast for name, type_cast in type_casts.items()})
    url = f"{request.scheme}://{request.url.partition('://')[2]}" if names else request.url
    table = connectorx.read_sql(url, sql, return_type="arrow", pre_execution_query=first)
    refuse_twins(table.column_names)
    rows = pl.DataFrame(table)
    rows = rows.with_columns(type_cast.restore(rows[name]).alias(name) for name, type_cast in type_casts.items())
    if request.watermark:
        name = watermarks.column(request.watermark, rows.columns)
        watermarks.check(rows[name], text_is_time=name in type_casts and type_casts[name].is_time)
    return rows
