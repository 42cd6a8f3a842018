"""The rejected rows, findings and doubts that may belong to a filing's year. The others are not the regulator's."""

from datetime import date

import polars as pl

from schemas.datasets import BILLING, INTERRUPTIONS
from schemas.periods import Period
from warehouse.release.releases import Release

_FIRST, _LAST = pl.col("first_day"), pl.col("last_day")
_YEAR_OF_A_DATE = r"\b(?:19|20)\d\d[-/.]\d\d?[-/.]\d|\b\d\d?[-/.]\w{1,3}[-/.](?:19|20)\d\d\b"


def days_of(release: Release, year: int) -> tuple[date, date]:
    """Under the utility's calendar and under every pack's."""
    years = [Period("year", date(year, month, 1), month) for month in set(release.year_starts.values())]
    return min(one.start for one in years), max(one.end for one in years)


def _overlaps(first: pl.Expr, last: pl.Expr, days: tuple[date, date]) -> pl.Expr:
    return (first <= days[1]).fill_null(True) & (last >= days[0]).fill_null(True)


def _by_dates_in(text: pl.Expr, days: tuple[date, date]) -> pl.Expr:
    """For a row with no days of its own. One that names no date may belong to any year."""
    dates = text.str.extract_all(_YEAR_OF_A_DATE)
    years = dates.list.eval(pl.element().str.extract(r"(\d{4})").cast(pl.Int32))
    return ((years.list.min() <= days[1].year) & (years.list.max() >= days[0].year)).fill_null(True)


def rejected_rows(release: Release, days: tuple[date, date]) -> pl.DataFrame:
    """A bill or an outage with only one day that can be read may reach a year beyond that day."""
    first, last = _FIRST.fill_null(_LAST.dt.offset_by("-1y")), _LAST.fill_null(_FIRST.dt.offset_by("1y"))
    is_undated = _FIRST.is_null() & _LAST.is_null() & pl.col("dataset").is_in([BILLING.name, INTERRUPTIONS.name])
    return release.to_send(
        "rejected_rows", _overlaps(first, last, days) & (~is_undated | _by_dates_in(pl.col("raw"), days))
    )


def findings(release: Release, days: tuple[date, date]) -> pl.DataFrame:
    is_undated = _FIRST.is_null() & _LAST.is_null() & pl.col("doubt_id").is_null()
    return release.to_send(
        "findings",
        _overlaps(_FIRST, _LAST, days) & (~is_undated | _by_dates_in(pl.coalesce("message_json", "message"), days)),
    )


def doubts(release: Release, days: tuple[date, date]) -> pl.DataFrame:
    reaches = release.table("doubt_reaches").filter(_overlaps(_FIRST, _LAST, days))
    return release.table("doubts").join(reaches, on="doubt_id", how="semi", maintain_order="left")
