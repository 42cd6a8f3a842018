"""Declared tables as polars sees them."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from typing import Any, get_args, get_origin

import polars as pl

from schemas.columns import Column, Kind

DTYPES: dict[Kind, pl.DataType] = {
    "id": pl.String(),
    "text": pl.String(),
    "code": pl.String(),
    "flag": pl.Boolean(),
    "count": pl.Int64(),
    "number": pl.Float64(),
    "money": pl.Decimal(18, 2),
    "date": pl.Date(),
    "instant": pl.Datetime("us", "UTC"),
    "integers": pl.List(pl.Int64),
    "texts": pl.List(pl.String),
}
_PLAIN_TYPES = {bool: pl.Boolean(), int: pl.Int64(), float: pl.Float64(), date: pl.Date()}


def schema(columns: Iterable[Column]) -> pl.Schema:
    return pl.Schema({column.name: DTYPES[column.kind] for column in columns})


@cache
def _empty(columns: tuple[Column, ...]) -> pl.DataFrame:
    """A run asks for some sixty, since most inputs are absent."""
    return pl.DataFrame(schema=schema(columns))


def frame(columns: Iterable[Column], rows: Iterable[Mapping[str, object]] = ()) -> pl.DataFrame:
    return pl.DataFrame(given, schema=schema(columns)) if (given := list(rows)) else _empty(tuple(columns)).clone()


def conform(rows: pl.DataFrame, columns: Iterable[Column]) -> pl.DataFrame:
    """Exactly these columns, in their order and types. One that is absent is empty."""
    wanted = schema(columns)
    absent = [pl.lit(None, dtype).alias(name) for name, dtype in wanted.items() if name not in rows.columns]
    return rows.with_columns(absent).select(pl.col(name).cast(dtype) for name, dtype in wanted.items())


def dtype_of(annotation: Any) -> pl.DataType:
    """Of a field of a dataclass or of a model."""
    if get_origin(annotation) is list:
        return pl.List(pl.String)
    if isinstance(annotation, type):
        return _PLAIN_TYPES.get(annotation, pl.String())
    inner = [argument for argument in get_args(annotation) if argument is not type(None)]
    return dtype_of(inner[0]) if inner else pl.String()
