"""A SQL query as a source. Each fetch that brings something new becomes a parquet delivery."""

import os
import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from urllib.parse import unquote

import polars as pl

from pipelines.ingest.arrivals import Seen
from pipelines.ingest.ledger import Ledger, now
from schemas.errors import InputError, PassingError, suggestion
from schemas.settings import Source
from schemas.text import fold
from warehouse.files import digest, sha256, write_parquet

_UNREACHABLE = re.compile(r"(?i)timed out|timeout|connect|refused|reset by peer|starting up|shutting down|deadlock")
_DENIED = re.compile(r"(?i)authentication|password|access denied|login failed|does not exist")
_QUOTES = {"mysql": "`", "mariadb": "`"}


def _without_secrets(message: str, url: str) -> str:
    """Drivers quote the URL, or parts of it, in their errors."""
    credentials = url.partition("://")[2].rpartition("@")[0]
    secrets = {url, credentials, *credentials.split(":", 1), *re.findall(r"(?i)(?:password|pwd)=([^&;\s]+)", url)}
    for secret in sorted(secrets | set(map(unquote, secrets)), key=len, reverse=True):
        message = message.replace(secret, "***") if secret else message
    return message


class _Database:
    def __init__(self, name: str, source: Source) -> None:
        self._where = f"[sources.{name}]"
        self._url = os.environ.get(source.url_env or "", "")
        if not self._url:
            raise InputError(f"{self._where}: the environment variable {source.url_env} is not set. Set it to the URL.")
        self.scheme = self._url.partition("://")[0].partition("+")[0].lower()

    def read(self, query: str) -> pl.DataFrame:
        # The driver's own log would bypass the masking below.
        os.environ.setdefault("RUST_LOG", "off")
        try:
            import connectorx
        except ImportError:
            raise InputError(f"{self._where}: a query needs the database extra: pip install '.[database]'.") from None
        try:
            return pl.DataFrame(connectorx.read_sql(self._url, query, return_type="arrow"))
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a column type that the driver lacks is a panic, which is no Exception
            message = _without_secrets(str(error), self._url)
        if _UNREACHABLE.search(message) and not _DENIED.search(message):
            raise PassingError(f"{self._where}: the database cannot be reached: {message}")
        raise InputError(f"{self._where}: the query failed: {message}. Check the query and the URL.")

    def quoted(self, column: str) -> str:
        mark = _QUOTES.get(self.scheme, '"')
        return mark + column.replace(mark, mark * 2) + mark

    def bound(self, mark: object, overlap: float) -> str:
        """The watermark as SQL. Only times and numbers are written out, so no text from the data enters a query."""
        if isinstance(mark, int | float | Decimal):
            return str(mark - int(overlap))
        if isinstance(mark, date):
            moment = mark if isinstance(mark, datetime) else datetime(mark.year, mark.month, mark.day)
            text = (moment - timedelta(minutes=overlap)).replace(microsecond=0).isoformat(" ")
            return f"timestamp '{text}'" if self.scheme == "oracle" else f"'{text}'"
        raise InputError(f"{self._where}: the watermark must be a time or a number. Cast it in the query.")


def _column(rows: pl.DataFrame, header: str) -> str | None:
    return next((name for name in rows.columns if fold(name) == fold(header)), None)


def _watermark_column(name: str, source: Source, rows: pl.DataFrame) -> str:
    header = source.watermark or ""
    if column := _column(rows, header):
        return column
    raise InputError(
        f"[sources.{name}]: the query has no watermark column {header}. {suggestion(header, rows.columns)}"
    )


def _changed_rows_query(database: _Database, name: str, source: Source, query: str, last: pl.DataFrame) -> str:
    column = _watermark_column(name, source, last)
    if (mark := last[column].max()) is None:
        return query
    changed = f"{database.quoted(column)} >= {database.bound(mark, source.watermark_overlap)}"
    changed += f" or {database.quoted(column)} is null"
    # A delivery restates whole events, so one changed step brings the event's other steps with it.
    if "event_id" in source.target.column_names and (
        ticket := _column(last, source.columns.get("event_id", ["event_id"])[0])
    ):
        ticket = database.quoted(ticket)
        changed += f" or {ticket} in (select {ticket} from ({query}\n) changed_rows where {changed})"
    return f"select * from ({query}\n) all_rows where {changed}"


def _adds_nothing(rows: pl.DataFrame, last: pl.DataFrame) -> bool:
    """Rows at the watermark itself come again every night, since others may share their stamp."""
    return rows.is_empty() or (
        rows.schema == last.schema and rows.join(last, on=rows.columns, how="anti", nulls_equal=True).is_empty()
    )


def fetch(ledger: Ledger, name: str, source: Source) -> list[Seen]:
    """A ledger's fetch becomes a delivery at once. That of any other dataset is given back, as a file would be."""
    database, query = _Database(name, source), (source.query or "").strip().rstrip(";")
    identity = digest([query, source.watermark])
    earlier = [entry for entry in ledger.of(source.dataset) if entry.source == name]
    in_force = [entry for entry in earlier if entry.query == identity and not entry.withdrawn_at]
    if source.watermark and in_force:
        last = pl.read_parquet(ledger.copies.read(in_force[-1].sha256))
        rows = database.read(_changed_rows_query(database, name, source, query, last))
        if _adds_nothing(rows, last):
            return []
    else:
        rows = database.read(query)
        if source.watermark and (mark := rows[_watermark_column(name, source, rows)].max()) is not None:
            database.bound(mark, 0)
    draft = ledger.site.scratch / f"fetch-{digest(name)}"
    # A database returns rows in any order, and the same rows must give the same bytes.
    write_parquet(draft, rows.sort(rows.columns))
    checksum = sha256(draft)
    ledger.copies.staged[checksum] = draft
    seen = Seen(source.dataset, f"{name}/fetch.parquet", checksum, source=name, query=identity)
    if not (source.target.ledger or source.is_dated):
        return [seen]
    if not earlier or earlier[-1].sha256 != checksum:
        ledger.append(replace(seen, name=f"{name}/fetch-{len(earlier) + 1:06}.parquet").entry(ledger.run, now()))
    return []
