"""Whether all the rows of a database show a deletion. A ticket or bill that has only grown too old for it is none."""

from datetime import datetime, timedelta

import polars as pl

from pipelines.ledger.fetches import Fetch, Notes
from pipelines.sources.database import watermarks
from schemas.settings import Source

# A start and a stamp may be on different clocks.
_ANY_ZONE = timedelta(days=1)
# More lost bills than this are one doubt, about everybody.
_MOST_NAMED = 1000


def _times(rows: pl.DataFrame, header: str | None) -> pl.Series:
    if header is None or rows[header].dtype not in (pl.Date, pl.Datetime, pl.String):
        return pl.repeat(None, len(rows), dtype=pl.Datetime("us"), eager=True)
    return watermarks.times(rows[header])


def _outline(source: Source, rows: pl.DataFrame) -> pl.DataFrame:
    """A row stands for itself where a later fetch does not replace its whole ticket."""
    content, ticket = rows.hash_rows().cast(pl.String), watermarks.header_of("event_id", source, rows.columns)
    return pl.DataFrame(
        {
            "content": content,
            "ticket": watermarks.identifiers(rows, ticket).fill_null(content)
            if ticket and source.restates != "rows"
            else content,
            "start": _times(rows, watermarks.header_of("start", source, rows.columns)),
            "stamp": _times(rows, watermarks.find(source.watermark or "", rows.columns)),
        }
    )


def _standing(outlines: list[pl.DataFrame]) -> pl.DataFrame:
    """The last version of each ticket, and any row with a newer stamp than that version has."""
    rows = pl.concat(one.with_columns(place=place) for place, one in enumerate(outlines))
    rows = rows.with_columns(is_last=pl.col("place") == pl.col("place").max().over("ticket"))
    return rows.filter(pl.col("is_last") | (pl.col("stamp") > pl.when("is_last").then("stamp").max().over("ticket")))


def _since_last_full(fetches: list[Fetch]) -> list[Fetch]:
    last = next((n for n, one in reversed(list(enumerate(fetches))) if one.notes and one.notes.is_full), 0)
    return fetches[last:]


def _purged_until(gone: pl.DataFrame, present: pl.DataFrame, before: Notes | None) -> datetime | None:
    """A purge or a moving window takes the tickets that started first, or those that were changed longest ago."""
    first_start, first_stamp = (pl.lit(present[name].min(), pl.Datetime("us")) for name in ("start", "stamp"))
    is_stale = (pl.col("stamp") < first_stamp) & (pl.col("start") < first_stamp + _ANY_ZONE)
    starts = gone.filter((pl.col("start") < first_start) | is_stale)["start"].top_k(1).to_list()
    if before and before.purged_until:
        starts.append(datetime.fromisoformat(before.purged_until))
    return max(starts, default=None)


def full_fetch(
    source: Source, rows: pl.DataFrame, news: pl.DataFrame, fetches: list[Fetch], has_late: bool
) -> Notes | None:
    """The notes with which to deliver all the `rows`. None if delivering only tonight's `news` comes to the same."""
    if rows.is_empty():
        return None
    fetches, present = _since_last_full(fetches), _outline(source, rows)
    held = _standing([_outline(source, one) for one in (*(one.rows_like(rows) for one in fetches), news)])
    missing = held.join(present, on="content", how="anti")
    gone = missing.join(present, on="ticket", how="anti")
    has_changed = has_late or len(gone) < len(missing)
    gone = gone.group_by("ticket").agg(pl.col("start").min(), pl.col("stamp").max())
    until, starts = _purged_until(gone, present, fetches[0].notes), present["start"].drop_nulls()
    covered = starts if until is None else starts.filter(starts >= until)
    # A start that cannot be read here is judged later, once its row has been read.
    is_deleted = pl.col("start").is_null() | (pl.col("start") >= pl.lit(covered.min(), pl.Datetime("us")))
    if not has_changed and gone.filter(is_deleted).is_empty():
        return None
    return Notes(is_full=True, stragglers=len(starts) - len(covered), purged_until=until.isoformat() if until else None)


def lost_bills(source: Source, rows: pl.DataFrame, fetches: list[Fetch]) -> list[list[str | None]] | None:
    """The bills of these fetches that all the `rows` lack. Nothing shows whether they were void or only archived."""
    names = rows.columns
    key = [name for ours in source.target.key if (name := watermarks.header_of(ours, source, names))]
    if rows.is_empty() or (customer := watermarks.header_of("customer_id", source, names)) is None:
        return None
    present, like = rows.select(key).hash_rows().implode(), rows.clear()
    held = (one for one in (fetch.rows_like(like) for fetch in fetches) if one.schema == rows.schema)
    missing = pl.concat([like, *(one.filter(~one.select(key).hash_rows().is_in(present)) for one in held)])
    if missing.is_empty():
        return None
    start, end = (watermarks.header_of(ours, source, names) for ours in ("period_start", "period_end"))
    # A purge or a moving window takes the bills of the first days, or those that were changed longest ago.
    for name in filter(None, (start, watermarks.find(source.watermark or "", names))):
        missing = missing.filter((pl.col(name) >= rows[name].bottom_k(1).item()).fill_null(True))
    days = {"first": _times(missing, start), "last": _times(missing, end)}
    lost = pl.DataFrame({"customer": watermarks.identifiers(missing, customer)} | days).drop_nulls("customer")
    lost = lost.with_columns(pl.col(*days).dt.to_string("%Y-%m-%d")).unique().sort(pl.all())
    if len(lost) > _MOST_NAMED:
        lost = lost.select(pl.lit(None), pl.col("first").min(), pl.col("last").max())
    return [list(bill) for bill in lost.rows()] or None
