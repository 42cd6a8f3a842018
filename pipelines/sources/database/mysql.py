"""MySQL and MariaDB. PyMySQL gives the types of the columns, which ConnectorX does not."""

from dataclasses import replace
from urllib.parse import unquote, urlsplit

import polars as pl
import pymysql
import sqlalchemy as sa
from pymysql.constants import ER, FIELD_TYPE
from pymysql.cursors import Cursor

from pipelines.sources.database import tls, transfer
from pipelines.sources.database.request import Request
from pipelines.sources.database.statements import Expression, description
from pipelines.sources.database.tls import Tls
from pipelines.sources.database.transfer import TypeCast
from pipelines.sources.database.urls import Url

_LONGEST_CONNECT_SECONDS = 60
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


def _connected(url: Url, wanted: Tls) -> "pymysql.Connection[Cursor]":
    login, (host, port) = urlsplit(str(url)), url.servers[0]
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
    )


def _as_connected(wanted: Tls, cursor: Cursor) -> Tls:
    """ConnectorX takes PREFERRED for REQUIRED, so it is told what the server offered."""
    if wanted.mode != tls.IF_OFFERED:
        return wanted
    cursor.execute("show session status like 'Ssl_cipher'")
    return Tls(tls.ENCRYPTED if any(cipher for _, cipher in cursor.fetchall()) else tls.OFF)


def _described(request: Request, cursor: Cursor) -> tuple[list[tuple[str, int]], str]:
    """The columns with their types, and the statement that sets this server's time limit."""
    cursor.execute("show variables where variable_name in ('max_statement_time', 'max_execution_time')")
    limits = {"max_statement_time": request.seconds + 1, "max_execution_time": request.server_milliseconds}
    limit = next((f"set {name} = {limits[name]}" for name, _ in cursor.fetchall()), "do 0")
    cursor.execute(limit)
    try:
        cursor.execute(description(request))
    except pymysql.ProgrammingError as error:
        # A statement such as CALL cannot stand inside another. It is run as it is, and a true mistake shows then.
        if error.args[0] != ER.PARSE_ERROR:
            raise
        return [], limit
    return [(column[0], column[1]) for column in cursor.description], limit


def _as_text(column: Expression) -> Expression:
    return sa.cast(column, sa.CHAR)


def _times(text: pl.Series, *, has_clock: bool) -> pl.Series:
    """A zero date is a blank. The column stays text if it holds an impossible one, so reading rejects that row."""
    text = text.set(text.str.starts_with("0000-00-00").fill_null(False), None)
    times = text.str.to_datetime("%Y-%m-%d %H:%M:%S%.f" if has_clock else "%Y-%m-%d", time_unit="us", strict=False)
    if times.null_count() > text.null_count():
        return times.dt.to_string("%Y-%m-%d %H:%M:%S%.f" if has_clock else "%Y-%m-%d").fill_null(text)
    return times if has_clock else times.dt.date()


def _instants(seconds: pl.Series) -> pl.Series:
    return transfer.microseconds(seconds).replace(0, None).cast(pl.Datetime("us", "UTC"))


def _type_cast(kind: int, form: pl.DataType | None, decimal_mark: str) -> TypeCast | None:
    had_no_zone = form == pl.String or (isinstance(form, pl.Datetime) and form.time_zone is None)
    match kind:
        case FIELD_TYPE.TIMESTAMP if not had_no_zone:
            # It is an instant, which the server would show on its own clock with no word of the zone.
            return TypeCast(lambda column: _as_text(sa.func.unix_timestamp(column)), _instants)
        case FIELD_TYPE.TIMESTAMP | FIELD_TYPE.DATETIME | FIELD_TYPE.DATE:
            return TypeCast(_as_text, lambda text: _times(text, has_clock=kind != FIELD_TYPE.DATE), is_time=True)
        case FIELD_TYPE.DECIMAL | FIELD_TYPE.NEWDECIMAL:
            return TypeCast(
                lambda column: _as_text(sa.func.round(column, transfer.DECIMAL_PLACES)),
                lambda text: transfer.decimals(text, decimal_mark),
            )
        case FIELD_TYPE.TIME:
            # It may be a duration: over 24 hours, or negative.
            return TypeCast(_as_text, transfer.clocks)
        case FIELD_TYPE.BIT if form != pl.Binary:
            return TypeCast(lambda column: _as_text(column + 0), lambda text: text.cast(pl.UInt64))
        case FIELD_TYPE.GEOMETRY:
            return TypeCast(sa.func.st_astext)
        case FIELD_TYPE.NULL:
            return TypeCast(_as_text)
    return None


def read(request: Request) -> pl.DataFrame:
    url = Url.of(request.url)
    rest, wanted = url.without_tls("ssl-mode", "ssl-ca"), tls_of(url)
    with _connected(rest, wanted) as connection, connection.cursor() as cursor:
        wanted = _as_connected(wanted, cursor)
        types, limit = _described(request, cursor)
    if wanted.mode != tls.OFF:
        wanted.limit_trust()
        # On loopback, ConnectorX would leave the checked connection for a socket that the server names.
        rest = rest.stating({"ssl-mode": _WORDS[wanted.mode], "ssl-ca": wanted.authority, "prefer_socket": "false"})
    request = replace(request, url=str(rest))
    found = {name: _type_cast(kind, request.forms.get(name), request.decimal_mark) for name, kind in types}
    return transfer.read(
        request, list(found), {name: type_cast for name, type_cast in found.items() if type_cast}, limit
    )
