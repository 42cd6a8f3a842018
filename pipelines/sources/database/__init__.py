"""A SQL query as a source. Each fetch that brings something new becomes a parquet delivery."""

import os
from dataclasses import replace
from datetime import datetime

import polars as pl

from pipelines.ledger.arrivals import FoundFile
from pipelines.ledger.deliveries import Ledger, now
from pipelines.ledger.fetches import Fetch, Notes, write
from pipelines.sources.database import deletions, late_rows, process, watermarks
from pipelines.sources.database.full_fetches import Schedule
from pipelines.sources.database.request import Changes, Request
from schemas.datasets import BILLING, INTERRUPTIONS
from schemas.errors import InputError, PassingError
from schemas.settings import Source
from warehouse.files import digest, sha256


def _request(source: Source, query: str, held: list[Fetch]) -> Request:
    if not (url := os.environ.get(source.url_env or "")):
        raise InputError(f"the environment variable {source.url_env} is not set. Set it to the URL.")
    forms = dict(held[-1].schema) if held else {}
    return Request(url, query, source.timeout_seconds, source.watermark, source.decimal or ".", forms)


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
    return Changes(column, bound, watermarks.header_of("event_id", source, fetches[-1].schema.names()))


def _looking_back(source: Source, changes: Changes | None, fetches: list[Fetch]) -> Changes | None:
    if changes is None or source.watermark_overlap is not None:
        return changes
    bound = watermarks.looking_back(fetches, changes.column, changes.bound)
    return None if bound is None else replace(changes, bound=bound)


def _adds_nothing(rows: pl.DataFrame, last: pl.DataFrame) -> bool:
    """Rows at the watermark itself come again every night, since others may share their stamp."""
    return rows.is_empty() or (
        rows.schema == last.schema and rows.join(last, on=rows.columns, how="anti", nulls_equal=True).is_empty()
    )


def _news(
    source: Source, request: Request, held: list[Fetch], own: list[Fetch], schedule: Schedule
) -> tuple[pl.DataFrame, Notes] | None:
    """What is worth delivering tonight. `own` are those of the held fetches that this query made."""
    is_due = schedule.is_due(own)
    if is_due and source.full_fetch_days and source.target is INTERRUPTIONS:
        return process.read(request), Notes(is_full=True)
    changes = _changes(source, request, own)
    asked = None if is_due else _looking_back(source, changes, own)
    rows = process.read(replace(request, changes=asked))
    if changes and watermarks.was_corrected(own[-1], rows, changes.column):
        rows, changes = process.read(request) if asked else rows, None
    news, has_late = late_rows.with_changed(rows, changes, own) if changes and changes != asked else (rows, False)
    lost = lost_before = own[-1].notes.lost_bills if own and own[-1].notes else None
    if is_due and held:
        if source.target is INTERRUPTIONS and (notes := deletions.full_fetch(source, rows, news, held, has_late)):
            return rows, notes
        if source.target is BILLING:
            lost = deletions.lost_bills(source, rows, own)
        # If this run fails, the next must find the same again.
        if not has_late and lost == lost_before:
            schedule.note()
    if changes and lost == lost_before and _adds_nothing(news, own[-1].rows()):
        return None
    return news, Notes(lost_bills=lost)


def _fetch(ledger: Ledger, name: str, source: Source) -> list[FoundFile]:
    query, received_at = (source.query or "").strip().rstrip(";"), now()
    identity, began = digest([query, source.watermark]), datetime.fromisoformat(received_at)
    earlier = [entry for entry in ledger.of(source.dataset) if entry.source == name]
    held = [Fetch(entry, ledger.copies) for entry in earlier if not entry.withdrawn_at]
    request, own = _request(source, query, held), [one for one in held if one.entry.query == identity]
    if not source.watermark:
        rows, notes = process.read(request), None
    elif news := _news(source, request, held, own, Schedule(ledger.site, name, source, began)):
        rows, notes = news[0], replace(news[1], future_marks=watermarks.warning(news[0], source.watermark, began))
    else:
        return []
    write(draft := ledger.site.scratch / f"fetch-{digest(name)}", rows, notes)
    checksum = sha256(draft)
    ledger.copies.staged[checksum] = draft
    seen = FoundFile(source.dataset, f"{name}/fetch.parquet", checksum, source=name, query=identity)
    if not (source.target.ledger or source.is_dated):
        return [seen]
    if not earlier or earlier[-1].sha256 != checksum:
        ledger.append(replace(seen, name=f"{name}/fetch-{len(earlier) + 1:06}.parquet").entry(ledger.run, received_at))
    return []


def fetch(ledger: Ledger, name: str, source: Source) -> list[FoundFile]:
    """A ledger's fetch becomes a delivery at once. That of any other dataset is given back, as a file would be."""
    try:
        return _fetch(ledger, name, source)
    except (InputError, PassingError) as error:
        raise type(error)(f"[sources.{name}]: {error}") from None
