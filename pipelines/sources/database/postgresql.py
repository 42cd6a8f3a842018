"""PostgreSQL. asyncpg gives what ConnectorX does not: the types of the columns, and the codes of faults."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

import asyncpg
import polars as pl
import sqlalchemy as sa

from pipelines.sources.database import postgresql_urls, transfer
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import Expression, statement
from pipelines.sources.database.transfer import TypeCast

_SIMPLE = {"bool", "int2", "int4", "int8", "float4", "float8", "text", "varchar"}
_ARRIVE_RIGHT = (
    _SIMPLE
    | {f"{name}[]" for name in (*_SIMPLE, "numeric")}
    | {"bpchar", "date", "timestamp", "timestamptz", "uuid", "json", "jsonb", "bytea", "inet"}
)
# asyncpg would send any other option of the URL to the server, as a setting.
_OPTIONS = {"dbname", "user", "password", "options", "application_name", "target_session_attrs", "sslmode"}


@asynccontextmanager
async def _connected(request: Request) -> AsyncIterator[Any]:
    url = urlsplit(request.url)
    options = urlencode([(key, value) for key, value in parse_qsl(url.query) if key in _OPTIONS])
    connection = await asyncpg.connect(
        f"postgresql://{url.netloc.rpartition('@')[2]}{url.path}?{options}",
        user=url.username and unquote(url.username),
        password=url.password and unquote(url.password),
        timeout=request.seconds,
        statement_cache_size=0,
    )
    try:
        async with connection.transaction():
            await connection.execute(f"set local statement_timeout = {request.server_milliseconds}")
            yield connection
    finally:
        connection.terminate()


async def _types(request: Request) -> list[tuple[str, str]]:
    async with _connected(request) as connection:
        return [(one.name, one.type.name) for one in (await connection.prepare(request.query)).get_attributes()]


async def _run_again(request: Request) -> None:
    """Raises the server's fault with its code, if it happens again. No row is sent."""
    async with _connected(request) as connection:
        await connection.execute(f"declare again cursor for {statement(request)}\n; move forward all in again")


def _as_text(column: Expression) -> Expression:
    return sa.cast(column, sa.Text)


def _type_cast(kind: str, form: pl.DataType | None, decimal_mark: str) -> TypeCast | None:
    if kind in _ARRIVE_RIGHT or (kind in ("bit", "varbit") and form == pl.Binary):
        return None
    if kind in ("numeric", "money"):
        return TypeCast(
            lambda column: _as_text(sa.func.round(sa.cast(column, sa.Numeric), transfer.DECIMAL_PLACES)),
            lambda text: transfer.decimals(text, decimal_mark),
        )
    if kind == "time":
        # ConnectorX gives 24:00 as 00:00, which is a day early.
        return TypeCast(_as_text, transfer.clocks)
    if kind == "interval":
        return TypeCast(
            lambda column: _as_text(sa.extract("epoch", column)),
            lambda text: transfer.microseconds(text).cast(pl.Duration("us")),
        )
    return TypeCast(_as_text)


def _read(request: Request) -> pl.DataFrame:
    types = asyncio.run(_types(request))
    transfer.refuse_twins(names := [name for name, _ in types])
    found = {name: _type_cast(kind, request.forms.get(name), request.decimal_mark) for name, kind in types}
    type_casts = {name: type_cast for name, type_cast in found.items() if type_cast}
    try:
        return transfer.read(request, names, type_casts, f"set statement_timeout = {request.server_milliseconds}")
    except RuntimeError as error:
        if not str(error).startswith("db error"):
            raise
        asyncio.run(_run_again(request))
        # It did not happen again, so it was a passing one.
        raise ConnectionError(str(error)) from None


def read(request: Request) -> pl.DataFrame:
    with postgresql_urls.protected(request) as safe:
        return _read(safe)
