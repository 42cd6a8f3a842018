"""The SQL that goes around a source's query. SQLAlchemy writes it, in each server's dialect."""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import mssql, registry
from sqlalchemy.engine.default import DefaultDialect

from pipelines.sources.database.request import Bound, Request

Expression = sa.ColumnElement[Any]
Cast = Callable[[Expression], Expression]

_DIALECTS = ("postgresql", "mysql", "sqlite", "mssql", "oracle")
# The query is put in last, so that none of its colons or percent signs is taken for a parameter.
_QUERY = "\0query\0"


def _at_least(column: Expression, bound: Bound, scheme: str) -> Expression:
    """Only times and numbers are written out, so no text from the data enters a query."""
    if not isinstance(bound, datetime):
        return column >= sa.literal(bound)
    text = bound.isoformat(" ")
    if scheme == "sqlite":
        # It has no type for times, and as text 2023-04-06 comes before 2023-04-06 00:00:00.
        day = sa.func.julianday(column)
        return sa.or_(day >= sa.func.julianday(text), day.is_(None), sa.func.typeof(column) != "text")
    if scheme == "mysql" and bound.tzinfo:
        # The server's clock may repeat an hour, so it only narrows the search.
        day_before = (bound.replace(tzinfo=None) - timedelta(days=1)).isoformat(" ")
        return sa.and_(column >= day_before, sa.func.unix_timestamp(column) >= int(bound.timestamp()))
    if scheme == "mssql":
        kind = mssql.DATETIMEOFFSET if bound.tzinfo else mssql.DATETIME2
        # With no T, the login's language decides which is the month.
        return column >= sa.cast(sa.literal(bound.isoformat()), kind)
    if scheme == "oracle":
        return column >= sa.literal_column(f"TIMESTAMP '{text.replace('+', ' +')}'")
    return column >= sa.literal(text)


def _column(name: str) -> Expression:
    return sa.column(sa.quoted_name(name, quote=True))


def _rows(alias: str) -> sa.Subquery:
    # The line break ends a comment at the end of the query.
    return sa.text(f"{_QUERY}\n").columns().subquery(alias)


def _text(select: sa.Select[Any], request: Request) -> str:
    dialect = registry.load(request.scheme) if request.scheme in _DIALECTS else DefaultDialect
    compiled = select.compile(dialect=dialect(paramstyle="named"), compile_kwargs={"literal_binds": True})
    return str(compiled).replace(_QUERY, request.query)


def description(request: Request) -> str:
    """Gives the query's columns, and no row."""
    return _text(sa.select(sa.text("*")).select_from(_rows("all_rows")).limit(0), request)


def statement(request: Request, names: Collection[str] = (), casts: Mapping[str, Cast] | None = None) -> str:
    """`names` are all the query's columns, and `casts` are for those that would not arrive right as they are."""
    if not casts and not request.changes:
        # The driver may put a bracket after it, which a comment would hide.
        return f"{request.query}\n"
    columns: list[Expression] = [sa.literal_column("*")]
    if casts:
        columns = [
            casts[name](_column(name)).label(sa.quoted_name(name, quote=True)) if name in casts else _column(name)
            for name in names
        ]
    select = sa.select(*columns).select_from(_rows("all_rows"))
    if changes := request.changes:
        mark = _column(changes.column)
        is_changed = sa.or_(_at_least(mark, changes.bound, request.scheme), mark.is_(None))
        if request.scheme == "mysql" and isinstance(changes.bound, datetime):
            # A zero date, or one with a zero month or day, is as good as blank.
            is_changed = sa.or_(is_changed, sa.func.month(mark) == 0, sa.func.dayofmonth(mark) == 0)
        if changes.ticket:
            tickets = sa.select(_column(changes.ticket)).select_from(_rows("changed_rows")).where(is_changed)
            is_changed = sa.or_(is_changed, _column(changes.ticket).in_(tickets))
        select = select.where(is_changed)
    return _text(select, request)
