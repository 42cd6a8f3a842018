"""Where the next fetch starts. Starting too early only fetches rows again, but starting too late loses them."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import polars as pl

from pipelines.ledger.fetches import Fetch
from pipelines.sources.database.request import Bound
from schemas.errors import InputError, suggestion
from schemas.messages import Message
from schemas.settings import Source
from schemas.text import fold

# A time with no zone may be on any clock, from UTC-12 to UTC+14.
_MOST_BEHIND, _MOST_AHEAD = timedelta(hours=12), timedelta(hours=14)
_CLOCK_ERROR = timedelta(hours=1)
# An earlier time stands for "never", and some servers cannot compare with it.
_EARLIEST = datetime(1900, 1, 1)
# How far a night looks back for late commits, unless watermark_overlap says. A number has no unit, so rows measure it.
_LATE_TIME, _LATE_ROWS = timedelta(days=3), 1000
_ISO_TIME = r"^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(\.\d+)?\s*(?:Z|([+-]\d\d:\d\d))?)?$"


def find(header: str, names: Sequence[str]) -> str | None:
    return header if header in names else next((name for name in names if fold(name) == fold(header)), None)


def header_of(ours: str, source: Source, names: Sequence[str]) -> str | None:
    """The query's column that is read as one of ours."""
    return find(source.columns.get(ours, [ours])[0], names) if ours in source.target.column_names else None


def column(header: str, names: Sequence[str]) -> str:
    if found := find(header, names):
        return found
    raise InputError(f"the query has no watermark column {header}. {suggestion(header, names)}")


def identifiers(rows: pl.DataFrame, header: str) -> pl.Series:
    """As text that is the same in any fetch, whatever type the column had there."""
    text = rows[header].bin.encode("hex") if rows[header].dtype == pl.Binary else rows[header].cast(pl.String)
    return text.str.strip_chars().str.replace(r"\.0+$", "").replace("", None)


def times(marks: pl.Series) -> pl.Series:
    """With no zone: in UTC where they had one. Text is read as SQLite reads it, and is null if it is no time."""
    if marks.dtype == pl.String:
        parts = marks.str.extract_groups(_ISO_TIME).struct.unnest()
        filled = (pl.col(name).fill_null(blank) for name, blank in (("2", "00:00"), ("3", ":00"), ("5", "+00:00")))
        text = parts.select(pl.format("{} {}{}{}", "1", *filled)).to_series()
        marks = text.str.to_datetime("%Y-%m-%d %H:%M:%S%:z", time_unit="us", time_zone="UTC", strict=False)
    return marks.cast(pl.Datetime("us"), strict=False)


def _has_zone(marks: pl.Series) -> bool:
    return isinstance(marks.dtype, pl.Datetime) and marks.dtype.time_zone is not None


def check(marks: pl.Series, *, text_is_time: bool) -> None:
    """`text_is_time` if the database compares this column as times, even where it arrives as text."""
    if marks.dtype.is_numeric() or marks.dtype in (pl.Date, pl.Datetime) or marks.null_count() == len(marks):
        return
    if not (text_is_time and marks.dtype == pl.String and times(marks).count()):
        raise InputError("the watermark must be a time or a number. Cast it in the query.")


def _in_future(marks: pl.Series, began: datetime) -> pl.Series:
    """Judged by when they were fetched: a wrong stamp is no more to be trusted once its day has come."""
    if marks.dtype.is_numeric():
        return marks.clear()
    latest = began.replace(tzinfo=None) + (_CLOCK_ERROR if _has_zone(marks) else _MOST_AHEAD)
    return marks.filter(times(marks) > latest)


def warning(rows: pl.DataFrame, header: str, began: datetime) -> Message | None:
    future = _in_future(rows[column(header, rows.columns)], began)
    if future.is_empty():
        return None
    example = future.sort().head(1)
    shown = example if example.dtype == pl.String else example.dt.to_string("%Y-%m-%d")
    return Message("watermark_in_future", rows=len(future), header=future.name, example=shown.item())


def was_corrected(last: Fetch, rows: pl.DataFrame, name: str) -> bool:
    """Whether a stamp has left the future. Its row may now lie anywhere before the watermark."""
    before = times(_in_future(last.column(name), last.began))
    return not before.is_empty() and times(rows[name]).is_in(before.implode()).sum() < len(before)


def may_have_hidden_rows(fetches: list[Fetch], name: str, scheme: str) -> bool:
    """Fetches with no notes followed a watermark into the future, and compared SQLite's dates as text."""
    if fetches[-1].notes:
        return False
    if scheme == "sqlite" and fetches[-1].schema[name] == pl.Date:
        return True
    return any(len(_in_future(one.column(name), one.began)) for one in fetches)


def _numbers(fetch: Fetch, name: str) -> pl.Series:
    if not (marks := fetch.column(name)).dtype.is_numeric():
        return pl.Series(dtype=pl.Int64)
    return marks.filter(marks.is_finite()) if marks.dtype.is_float() else marks.drop_nulls()


def _number(fetches: list[Fetch], name: str) -> int | float | None:
    """No clock tells that a number is too high. So the highest is trusted only if it follows on from the next."""
    highest: set[int | float] = set()
    for one in reversed(fetches):
        highest.update(_numbers(one, name).unique().top_k(2))
        if len(highest) > 1:
            second, first = sorted(highest)[-2:]
            return first if first - second <= 1 else second
    return None


def bound(fetches: list[Fetch], name: str, overlap: float) -> Bound | None:
    """From the newest fetch that has a watermark to trust."""
    for one in reversed(fetches):
        if (marks := one.column(name).drop_nulls()).is_empty():
            continue
        if marks.dtype.is_numeric():
            return None if (number := _number(fetches, name)) is None else number - int(overlap)
        stamps = times(marks)
        stamps = stamps.filter((stamps > _EARLIEST) & ~stamps.is_in(times(_in_future(marks, one.began)).implode()))
        if isinstance(newest := stamps.max(), datetime):
            # A stamp that is only hours ahead cannot be told from a true one, so the bound never passes the fetch.
            newest = min(newest, one.began.replace(tzinfo=None) - (_CLOCK_ERROR if _has_zone(marks) else _MOST_BEHIND))
            return (newest - timedelta(minutes=overlap)).replace(
                microsecond=0, tzinfo=UTC if _has_zone(marks) else None
            )
    return None


def looking_back(fetches: list[Fetch], name: str, start: Bound) -> Bound | None:
    """An earlier start, for rows that were stamped before the last fetch and committed after it. None is all rows."""
    if isinstance(start, datetime):
        return start - _LATE_TIME
    # A transaction that the last fetch missed took its numbers after the fetch of the day before.
    day_before = _number([one for one in fetches if one.began.date() < fetches[-1].began.date()], name)
    highest: list[int | float] = []
    for one in reversed(fetches):
        highest += _numbers(one, name).top_k(_LATE_ROWS).to_list()
        if len(highest) >= _LATE_ROWS:
            return min(start, sorted(highest)[-_LATE_ROWS], start if day_before is None else day_before)
    return None
