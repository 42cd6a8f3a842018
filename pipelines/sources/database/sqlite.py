"""SQLite, through Python's own driver. Any column may hold any type, so its values decide how it arrives."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from types import NoneType
from urllib.parse import unquote

import polars as pl

from pipelines.sources.database import transfer, watermarks
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import statement
from schemas.errors import InputError

_DTYPES = {int: pl.Int64, float: pl.Float64, str: pl.String, bytes: pl.Binary}
_LOCK_SECONDS = 5


def _mixed(values: Sequence[object], kinds: set[type], decimal_mark: str) -> pl.Series:
    kind = pl.Series(list(map(str, map(type, values))))
    text = pl.Series(list(map(str, values))).set(kind == str(NoneType), None)
    if kinds == {int, float}:
        return transfer.decimals(text, decimal_mark)
    return text.str.replace(".", decimal_mark, literal=True).zip_with(kind == str(float), text)


def _in_form(values: pl.Series, form: pl.DataType | None) -> pl.Series:
    """As in the last fetch, where no value is lost by that."""
    if form is None or form == values.dtype:
        return values
    if values.null_count() == len(values):
        return pl.Series(dtype=form).extend_constant(None, len(values))
    if values.dtype == pl.String and form == pl.Datetime:
        spaced = values.str.replace("T", " ", literal=True)
        formed = spaced.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="us", strict=False)
        # One odd value must not change the text of the others.
        if formed.null_count() > values.null_count():
            return formed.dt.to_string("%Y-%m-%d %H:%M:%S%.f").fill_null(values)
    elif values.dtype == pl.String and form == pl.Time:
        formed = values.str.replace(r"^(\d\d:\d\d)$", "${1}:00").str.to_time("%H:%M:%S%.f", strict=False)
    elif values.dtype.is_numeric() and form in (pl.Boolean, pl.Float64):
        formed = values.cast(form)
        if form == pl.Float64 and (values.abs() > 2**53).any():
            return values
    else:
        return values
    return formed if formed.null_count() == values.null_count() else values


def _column(name: str, values: Sequence[object], request: Request) -> pl.Series:
    kinds = set(map(type, values)) - {NoneType}
    if len(kinds) > 1:
        typed = _mixed(values, kinds, request.decimal_mark)
    else:
        typed = pl.Series(values, dtype=_DTYPES[kinds.pop() if kinds else str])
    return _in_form(typed, request.forms.get(name)).alias(name)


def read(request: Request) -> pl.DataFrame:
    path = Path(unquote(request.url.partition("://")[2]))
    if not path.is_file():
        raise InputError("the SQLite file that the URL names does not exist. Check its path.")
    uri = f"{path.absolute().as_uri()}?mode=ro"
    with closing(sqlite3.connect(uri, uri=True, timeout=_LOCK_SECONDS)) as connection:
        cursor = connection.execute(statement(request))
        transfer.refuse_twins(names := [column[0] for column in cursor.description])
        columns = list(zip(*cursor.fetchall(), strict=True)) or [()] * len(names)
    rows = pl.DataFrame([_column(name, values, request) for name, values in zip(names, columns, strict=True)])
    if request.watermark:
        watermarks.check(rows[watermarks.column(request.watermark, names)], text_is_time=True)
    return rows
