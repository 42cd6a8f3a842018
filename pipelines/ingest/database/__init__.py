"""A SQL query as a source. Each fetch that brings something new becomes a parquet delivery."""

import os
from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl

from pipelines.ingest.arrivals import Seen
from pipelines.ingest.database import process, watermarks
from pipelines.ingest.database.fetches import Fetch, Notes, write
from pipelines.ingest.database.request import Changes, Request
from pipelines.ingest.ledger import Ledger, now
from schemas.errors import InputError, PassingError
from schemas.settings import Source
from warehouse.files import digest, sha256

# Runs never start at quite the same second, and a week must not become eight days.
_SLACK = timedelta(hours=2)


def _request(source: Source, query: str, held: list[Fetch]) -> Request:
    if not (url := os.environ.get(source.url_env or "")):
        raise InputError(f"the environment variable {source.url_env} is not set. Set it to the URL.")
    forms = dict(held[-1].schema) if held else {}
    return Request(url, query, source.timeout_seconds, source.watermark, source.decimal or ".", forms)


def _full_fetch_is_due(source: Source, fetches: list[Fetch], began: datetime) -> bool:
    if not source.full_fetch_days:
        return False
    since = began - timedelta(days=source.full_fetch_days) + _SLACK
    return not any(since < one.began <= began and one.notes and one.notes.is_full for one in fetches)


def _changes(source: Source, request: Request, fetches: list[Fetch]) -> Changes | None:
    """None where only a fetch of all rows is safe."""
    if not (source.watermark and fetches):
        return None
    column = watermarks.column(source.watermark, fetches[-1].schema.names())
    if watermarks.may_have_hidden_rows(fetches, column, request.scheme):
        return None
    if (bound := watermarks.bound(fetches, column, source.watermark_overlap or 0)) is None:
        return None
    # A delivery restates whole events, so one changed step brings the event's other steps with it.
    header = source.columns.get("event_id", ["event_id"])[0]
    has_tickets = "event_id" in source.target.column_names
    return Changes(column, bound, watermarks.find(header, fetches[-1].schema.names()) if has_tickets else None)


def _adds_nothing(rows: pl.DataFrame, last: pl.DataFrame) -> bool:
    """Rows at the watermark itself come again every night, since others may share their stamp."""
    return rows.is_empty() or (
        rows.schema == last.schema and rows.join(last, on=rows.columns, how="anti", nulls_equal=True).is_empty()
    )


def _fetch(ledger: Ledger, name: str, source: Source) -> list[Seen]:
    query, received_at = (source.query or "").strip().rstrip(";"), now()
    identity, began = digest([query, source.watermark]), datetime.fromisoformat(received_at)
    earlier = [entry for entry in ledger.of(source.dataset) if entry.source == name]
    held = [Fetch(entry, ledger.copies) for entry in earlier if not entry.withdrawn_at]
    request, own = _request(source, query, held), [one for one in held if one.entry.query == identity]
    is_full = _full_fetch_is_due(source, own, began)
    changes = None if is_full else _changes(source, request, own)
    rows = process.read(replace(request, changes=changes), ledger.site.scratch)
    if changes and watermarks.was_corrected(own[-1], rows, changes.column):
        rows = process.read(request, ledger.site.scratch)
    elif changes and _adds_nothing(rows, own[-1].rows()):
        return []
    notes = Notes(is_full, watermarks.warning(rows, source.watermark, began)) if source.watermark else None
    write(draft := ledger.site.scratch / f"fetch-{digest(name)}", rows, notes)
    checksum = sha256(draft)
    ledger.copies.staged[checksum] = draft
    seen = Seen(source.dataset, f"{name}/fetch.parquet", checksum, source=name, query=identity)
    if not (source.target.ledger or source.is_dated):
        return [seen]
    if not earlier or earlier[-1].sha256 != checksum:
        ledger.append(replace(seen, name=f"{name}/fetch-{len(earlier) + 1:06}.parquet").entry(ledger.run, received_at))
    return []


def fetch(ledger: Ledger, name: str, source: Source) -> list[Seen]:
    """A ledger's fetch becomes a delivery at once. That of any other dataset is given back, as a file would be."""
    try:
        return _fetch(ledger, name, source)
    except (InputError, PassingError) as error:
        raise type(error)(f"[sources.{name}]: {error}") from None
