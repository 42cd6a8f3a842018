"""PostgreSQL. The server writes the rows as CSV, which polars reads."""

import asyncio
import io
import json
from typing import Any

import asyncpg
import polars as pl
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from pipelines.sources.database import postgresql_urls, tls, transfer
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import Expression
from pipelines.sources.database.transfer import TypeCast
from pipelines.sources.database.urls import Url, UrlError

_NUMBERS = {"int2": pl.Int16, "int4": pl.Int32, "int8": pl.Int64, "float4": pl.Float32, "float8": pl.Float64}
_ELEMENTS: dict[str, pl.DataType | type[pl.DataType]] = {
    **_NUMBERS,
    **dict.fromkeys(("text", "varchar"), pl.String),
    "numeric": transfer.DECIMAL,
}
_TIMES = {
    "date": pl.Date(),
    "timestamp": pl.Datetime("us"),
    "timestamptz": pl.Datetime("us", "UTC"),
    "interval": pl.Duration("us"),
}
# The last and the first second that polars can show.
_ENDLESS = {"Infinity": "8210266876799.999999", "-Infinity": "-8334601228800"}


def _times(seconds: pl.Series, dtype: pl.DataType) -> pl.Series:
    counted = transfer.microseconds(seconds.replace(_ENDLESS))
    return (counted.cast(pl.Datetime("us")) if dtype == pl.Date else counted).cast(dtype)


def _compact_json(text: str) -> str:
    return json.dumps(json.loads(text), ensure_ascii=False, separators=(",", ":"), sort_keys=True)


def _hex(column: Expression) -> Expression:
    return sa.func.encode(column, "hex")


def _type_cast(kind: str, form: pl.DataType | None, decimal_mark: str) -> TypeCast:
    match kind:
        case _ if kind in _NUMBERS:
            return TypeCast(lambda text: text.cast(_NUMBERS[kind]))
        case _ if kind in _TIMES:
            return TypeCast(lambda text: _times(text, _TIMES[kind]), lambda column: sa.extract("epoch", column))
        case "numeric" | "money":
            return TypeCast(
                lambda text: transfer.decimals(text, decimal_mark),
                lambda column: sa.func.round(sa.cast(column, sa.Numeric), transfer.DECIMAL_PLACES),
            )
        case "time":
            return TypeCast(transfer.clocks)
        case "bool":
            return TypeCast(lambda text: text == "t")
        case "json" | "jsonb":
            return TypeCast(lambda text: text.map_elements(_compact_json, pl.String))
        case "bytea":
            return TypeCast(lambda text: text.str.decode("hex"), _hex)
        case "bit" | "varbit" if form == pl.Binary:
            # The first four bytes are its length.
            return TypeCast(lambda text: text.str.slice(8).str.decode("hex"), lambda c: _hex(sa.func.varbit_send(c)))
        case "bool[]":
            return TypeCast(lambda text: text.str.json_decode(pl.List(pl.Boolean)), sa.func.to_json)
        case _ if element := _ELEMENTS.get(kind[:-2]) if kind.endswith("[]") else None:
            return TypeCast(
                lambda text: text.str.json_decode(pl.List(pl.String)).cast(pl.List(element)),
                lambda column: sa.func.to_json(sa.cast(column, ARRAY(sa.Text))),
            )
    return TypeCast()


async def _connected(request: Request) -> Any:
    try:
        return await asyncpg.connect(
            **postgresql_urls.arguments(request.url), timeout=request.seconds, statement_cache_size=0
        )
    except ConnectionError as error:
        raise tls.NotOfferedError if str(error).endswith("rejected SSL upgrade") else error from None
    except asyncpg.ConnectionDoesNotExistError:
        # A server refuses a client's certificate only after the handshake, and its alert is often lost in the reset.
        if certificate := postgresql_urls.tls_of(Url.of(request.url)).certificate:
            remedy = "Check that the server trusts its authority, and that it has not expired."
            raise UrlError(f"the server hung up when it was shown the certificate {certificate}", remedy) from None
        raise


async def _read(request: Request) -> pl.DataFrame:
    connection = await _connected(request)
    try:
        # In one transaction, so that a pool of connections such as PgBouncer keeps the settings for the query.
        await connection.execute(
            f"begin; set local statement_timeout = {request.server_milliseconds}; set local extra_float_digits = 3"
        )
        columns = (await connection.prepare(request.query)).get_attributes()
        transfer.refuse_twins([one.name for one in columns])
        casts = {c.name: _type_cast(c.type.name, request.forms.get(c.name), request.decimal_mark) for c in columns}
        await connection.copy_from_query(transfer.casting(request, casts), output=(csv := io.BytesIO()), format="csv")
        await connection.execute("commit")
    finally:
        connection.terminate()
    schema = dict.fromkeys(casts, pl.String)
    text = pl.read_csv(csv.getvalue(), has_header=False, schema=schema) if csv.tell() else pl.DataFrame(schema=schema)
    return transfer.restored(request, text, casts)


def read(request: Request) -> pl.DataFrame:
    return asyncio.run(_read(request))
