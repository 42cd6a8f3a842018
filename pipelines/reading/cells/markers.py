"""Dates that systems write for "not yet", such as 9999-12-31 or 1900-01-01."""

import re

import polars as pl

from pipelines.reading.cells import moments
from schemas import dates

_YEARS = (2999, 9999)
# The ends of the ranges of Oracle, SQL Server and others. None is a likely slip for a real end.
_LATE_DAYS = {"2079-06-06", "2099-12-31", "2100-01-01", "2100-12-31", "3000-01-01", "3000-12-31", "4712-12-31"}
# Zero, as a clock in any zone shows it.
_EPOCH_DAYS = {"1969-12-31", "1970-01-01"}
# With a time of day, these stand for that time alone.
_EARLY_DAYS = {"0001-01-01", "1601-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01"}
_WRITTEN_YEARS = sorted({day[:4] for day in _LATE_DAYS | _EPOCH_DAYS | _EARLY_DAYS} | set(map(str, _YEARS)))
# Zeros or nines, PostgreSQL's word, and how a spreadsheet numbers the last day of 9999.
_NO_DATE = (
    r"(?i)^(?:(?:0{2,4}[-/.]?00[-/.]?0{2,4}|9{2,4}[-/.]?99[-/.]?9{2,4})(?:[ T].*)?|-?infinity|2958465(?:[.,]\d+)?)$"
)
# How a workbook's first days come, since those are also its times of day.
_FIRST_DAYS = r"^(?:0?0|24):00:00$"


def _is_marker(text: str | None, clock: int | None) -> bool:
    days = dates.readings(text or "").values()
    marked = _LATE_DAYS | _EPOCH_DAYS | (set() if clock else _EARLY_DAYS)
    return any(day.year in _YEARS or day.isoformat() in marked for day in days)


def markers_in(cells: pl.Series, zone: str, *, in_workbook: bool) -> pl.Series:
    """Which cells are such a date."""
    suspects = cells.filter(cells.str.contains("|".join(map(re.escape, _WRITTEN_YEARS)))).unique()
    found = cells.str.contains(_NO_DATE)
    if len(suspects):
        pieces = moments.take_apart(suspects, zone).select("date", "clock").rows()
        found |= cells.is_in(suspects.filter(pl.Series([_is_marker(*piece) for piece in pieces])).implode())
    if in_workbook and (is_first_day := cells.str.contains(_FIRST_DAYS)).any():
        others = cells.filter(~is_first_day)
        if len(others) and others.str.contains(r"^\d{4}-").all():
            found |= is_first_day
    return found.fill_null(False)
