"""MySQL and MariaDB. PyMySQL gives the types of the columns, which ConnectorX does not."""

from urllib.parse import parse_qsl, unquote, urlsplit

import polars as pl
import pymysql
import sqlalchemy as sa
from pymysql.constants import ER, FIELD_TYPE

from pipelines.ingest.database import transfer
from pipelines.ingest.database.request import Request
from pipelines.ingest.database.statements import Expression, description
from pipelines.ingest.database.transfer import Detour

_LONGEST_CONNECT_SECONDS = 60


def _described(request: Request) -> tuple[list[tuple[str, int]], str]:
    """The columns with their types, and the statement that sets this server's time limit."""
    url = urlsplit(request.url)
    options = dict(parse_qsl(url.query))
    with pymysql.connect(
        host=url.hostname,
        port=url.port or 3306,
        user=unquote(url.username or ""),
        password=unquote(url.password or "").encode(),
        database=unquote(url.path[1:]) or None,
        unix_socket=options.get("socket"),
        connect_timeout=_LONGEST_CONNECT_SECONDS,
    ) as connection:
        cursor = connection.cursor()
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


def _detour(kind: int, form: pl.DataType | None, decimal_mark: str) -> Detour | None:
    had_no_zone = form == pl.String or (isinstance(form, pl.Datetime) and form.time_zone is None)
    match kind:
        case FIELD_TYPE.TIMESTAMP if not had_no_zone:
            # It is an instant, which the server would show on its own clock with no word of the zone.
            return Detour(lambda column: _as_text(sa.func.unix_timestamp(column)), _instants)
        case FIELD_TYPE.TIMESTAMP | FIELD_TYPE.DATETIME | FIELD_TYPE.DATE:
            return Detour(_as_text, lambda text: _times(text, has_clock=kind != FIELD_TYPE.DATE), is_time=True)
        case FIELD_TYPE.DECIMAL | FIELD_TYPE.NEWDECIMAL:
            return Detour(
                lambda column: _as_text(sa.func.round(column, transfer.DECIMAL_PLACES)),
                lambda text: transfer.decimals(text, decimal_mark),
            )
        case FIELD_TYPE.TIME:
            # It may be a duration: over 24 hours, or negative.
            return Detour(_as_text, transfer.clocks)
        case FIELD_TYPE.BIT if form != pl.Binary:
            return Detour(lambda column: _as_text(column + 0), lambda text: text.cast(pl.UInt64))
        case FIELD_TYPE.GEOMETRY:
            return Detour(sa.func.st_astext)
        case FIELD_TYPE.NULL:
            return Detour(_as_text)
    return None


def read(request: Request) -> pl.DataFrame:
    types, limit = _described(request)
    found = {name: _detour(kind, request.forms.get(name), request.decimal_mark) for name, kind in types}
    return transfer.read(request, list(found), {name: detour for name, detour in found.items() if detour}, limit)
