"""MySQL and MariaDB. PyMySQL hands over the server's text as it is, since polars turns it into types far sooner."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote, urlsplit

import polars as pl
import pymysql
import sqlalchemy as sa
from pymysql.connections import TEXT_TYPES
from pymysql.constants import FIELD_TYPE, FLAG
from pymysql.cursors import SSCursor

from pipelines.sources.database import tls, transfer
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import description
from pipelines.sources.database.tls import Tls
from pipelines.sources.database.transfer import TypeCast
from pipelines.sources.database.urls import Url

_LONGEST_CONNECT_SECONDS = 60
_BATCH_ROWS = 20_000
_BINARY_CHARSET = 63
# Signed and unsigned.
_INTEGERS = {
    FIELD_TYPE.TINY: (pl.Int8, pl.UInt8),
    FIELD_TYPE.SHORT: (pl.Int16, pl.UInt16),
    FIELD_TYPE.YEAR: (pl.Int16, pl.Int16),
    FIELD_TYPE.INT24: (pl.Int32, pl.UInt32),
    FIELD_TYPE.LONG: (pl.Int32, pl.UInt32),
    FIELD_TYPE.LONGLONG: (pl.Int64, pl.UInt64),
}
_WORDS = {
    tls.OFF: "DISABLED",
    tls.IF_OFFERED: "PREFERRED",
    tls.ENCRYPTED: "REQUIRED",
    tls.CHAIN: "VERIFY_CA",
    tls.CHAIN_AND_NAME: "VERIFY_IDENTITY",
}


def tls_of(url: Url) -> Tls:
    stated, authority = url.choice("ssl-mode", {word: mode for mode, word in _WORDS.items()}), url.get("ssl-ca")
    if url.get("socket") or stated == tls.OFF:
        return Tls(tls.OFF)
    return Tls(tls.mode_for([url.servers[0][0]], stated, authority=authority), authority)


def _connected(url: Url) -> "pymysql.Connection[SSCursor]":
    login, wanted = urlsplit(str(url.without_tls("ssl-mode", "ssl-ca"))), tls_of(url)
    host, port = url.servers[0]
    return pymysql.connect(
        host=host,
        port=port or 3306,
        user=unquote(login.username or ""),
        password=unquote(login.password or "").encode(),
        database=unquote(url.path[1:]) or None,
        unix_socket=url.get("socket"),
        connect_timeout=_LONGEST_CONNECT_SECONDS,
        # With neither of these, it encrypts if the server offers to.
        ssl_disabled=wanted.mode == tls.OFF,
        ssl=None if wanted.mode in (tls.OFF, tls.IF_OFFERED) else wanted.context(),
        autocommit=True,
        cursorclass=SSCursor,
        # With no decoders, each value stays text.
        conv=pymysql.converters.encoders,  # type: ignore[arg-type]
    )


def _limit_time(request: Request, cursor: SSCursor) -> None:
    """MariaDB has the first of these, and MySQL the second."""
    limits = {"max_statement_time": request.seconds + 1, "max_execution_time": request.server_milliseconds}
    cursor.execute(f"show variables where variable_name in {tuple(limits)}")
    for name, _ in cursor.fetchall():
        cursor.execute(f"set {name} = {limits[name]}")


def _times(text: pl.Series, *, has_clock: bool) -> pl.Series:
    """A zero date is a blank. The column stays text if it holds an impossible one, so reading rejects that row."""
    text = text.set(text.str.starts_with("0000-00-00").fill_null(False), None)
    times = text.str.to_datetime("%Y-%m-%d %H:%M:%S%.f" if has_clock else "%Y-%m-%d", time_unit="us", strict=False)
    if times.null_count() > text.null_count():
        return times.dt.to_string("%Y-%m-%d %H:%M:%S%.f" if has_clock else "%Y-%m-%d").fill_null(text)
    return times if has_clock else times.dt.date()


def _instants(seconds: pl.Series) -> pl.Series:
    return transfer.microseconds(seconds).replace(0, None).cast(pl.Datetime("us", "UTC"))


def _type_cast(field: Any, form: pl.DataType | None, decimal_mark: str) -> TypeCast:
    had_no_zone = form == pl.String or (isinstance(form, pl.Datetime) and form.time_zone is None)
    match kind := field.type_code:
        case _ if kind in _INTEGERS:
            return TypeCast(lambda text: text.cast(_INTEGERS[kind][bool(field.flags & FLAG.UNSIGNED)]))
        case FIELD_TYPE.FLOAT | FIELD_TYPE.DOUBLE:
            # The server's usual text for a FLOAT has only six digits.
            dtype = pl.Float32 if kind == FIELD_TYPE.FLOAT else pl.Float64
            return TypeCast(lambda text: text.cast(dtype), lambda column: column * sa.literal_column("1e0"))
        case FIELD_TYPE.TIMESTAMP if not had_no_zone:
            # It is an instant, which the server would show on its own clock with no word of the zone.
            return TypeCast(_instants, sa.func.unix_timestamp)
        case FIELD_TYPE.TIMESTAMP | FIELD_TYPE.DATETIME | FIELD_TYPE.DATE:
            return TypeCast(lambda text: _times(text, has_clock=kind != FIELD_TYPE.DATE), is_time=True)
        case FIELD_TYPE.DECIMAL | FIELD_TYPE.NEWDECIMAL:
            return TypeCast(
                lambda text: transfer.decimals(text, decimal_mark),
                lambda column: sa.func.round(column, transfer.DECIMAL_PLACES),
            )
        case FIELD_TYPE.TIME:
            # It may be a duration: over 24 hours, or negative.
            return TypeCast(transfer.clocks)
        case FIELD_TYPE.BIT if form != pl.Binary:
            return TypeCast(lambda text: text.cast(pl.UInt64), lambda column: column + 0)
        case FIELD_TYPE.GEOMETRY:
            return TypeCast(cast=sa.func.st_astext)
    return TypeCast()


def _fields(cursor: SSCursor) -> list[Any]:
    """The cursor's public description lacks a column's sign and its character set."""
    return list(cursor._result.fields)  # type: ignore[attr-defined]


def _batches(cursor: SSCursor) -> Iterator[pl.DataFrame]:
    schema = {
        one.name: pl.Binary if one.charsetnr == _BINARY_CHARSET and one.type_code in TEXT_TYPES else pl.String
        for one in _fields(cursor)
    }
    yield pl.DataFrame(schema=schema)
    while rows := cursor.fetchmany(_BATCH_ROWS):
        yield pl.DataFrame(rows, schema, orient="row")


def read(request: Request) -> pl.DataFrame:
    with _connected(Url.of(request.url)) as connection:
        _limit_time(request, cursor := connection.cursor())
        cursor.execute(description(request))
        casts = {f.name: _type_cast(f, request.forms.get(f.name), request.decimal_mark) for f in _fields(cursor)}
        cursor.fetchall()
        cursor.execute(transfer.casting(request, casts))
        return transfer.restored(request, pl.concat(_batches(cursor)), casts)
