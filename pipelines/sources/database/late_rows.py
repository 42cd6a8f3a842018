"""A night looks back behind the watermark, but delivers from there only what the ledger lacks."""

from datetime import datetime

import polars as pl

from pipelines.ledger.fetches import Fetch
from pipelines.sources.database import watermarks
from pipelines.sources.database.request import Changes


def _with_their_tickets(chosen: pl.Series, rows: pl.DataFrame, ticket: str | None) -> pl.Series:
    if ticket is None:
        return chosen
    tickets = watermarks.identifiers(rows, ticket)
    return chosen | tickets.is_in(tickets.filter(chosen).implode()).fill_null(False)


def _not_held(chosen: pl.Series, rows: pl.DataFrame, fetches: list[Fetch]) -> pl.Series:
    hashes = rows.hash_rows()
    lacking = hashes.filter(chosen)
    for one in reversed(fetches):
        if lacking.is_empty():
            break
        lacking = lacking.filter(~lacking.is_in(one.rows_like(rows).hash_rows().implode()))
    return hashes.is_in(lacking.implode())


def with_changed(rows: pl.DataFrame, changes: Changes, fetches: list[Fetch]) -> tuple[pl.DataFrame, bool]:
    """Of these rows, those that `changes` asks for and those that came late. Also whether any came late."""
    marks, bound = rows[changes.column], changes.bound
    if isinstance(bound, datetime):
        marks, bound = watermarks.times(marks), bound.replace(tzinfo=None)
    elif not marks.dtype.is_numeric():
        return rows, False
    changed = _with_their_tickets((marks >= bound).fill_null(True), rows, changes.ticket)
    late = _not_held(~changed, rows, fetches)
    if not late.any():
        return rows.filter(changed), False
    # The lines of one bill share a stamp, and are replaced together. The next start is set by the two highest numbers.
    wanted = pl.concat([marks.filter(late), marks.unique().top_k(2 if marks.dtype.is_numeric() else 0)])
    stamped = marks.is_in(wanted.implode()).fill_null(False)
    return rows.filter(changed | _with_their_tickets(stamped, rows, changes.ticket)), True
