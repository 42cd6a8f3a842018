"""A release as the report reads it: through the queries in `queries/`, and in the site's language."""

from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from pipelines.report.words import Words
from schemas.periods import Period, year_name
from warehouse.engine.connection import Connection
from warehouse.engine.sql_files import files_in
from warehouse.release.releases import Release

Row = dict[str, Any]
_QUERIES = files_in(Path(__file__).parents[1] / "queries")
# A table shows so many rows. It holds more, for a reader who searches or sorts it.
LISTED, HELD = 12, 300


class Reading:
    def __init__(self, release: Release, db: Connection) -> None:
        self.release, self.db, self.words, self.year_starts = release, db, Words.of(release), release.year_starts

    def table(self, name: str) -> pl.DataFrame:
        """In a query, $last_day is the last observed day."""
        query = _QUERIES[name].text
        given = {"last_day": self.window["last_day"]} if "$last_day" in query else None
        rows: pl.DataFrame = self.db.sql(query.replace("$last_day", "$last_day::date"), params=given).pl()
        return rows

    def rows(self, name: str) -> list[Row]:
        return self.table(name).to_dicts()

    @cached_property
    def window(self) -> Row:
        return self.rows("window")[0]

    @cached_property
    def years(self) -> pl.DataFrame:
        return self.table("years")

    def period(self, regulation: str, start: date, end: date) -> str:
        return str(Period.between(start, end, self.year_starts[regulation]))

    def year_name(self, regulation: str, year: int) -> str:
        return year_name(year, self.year_starts.get(regulation, 1))

    def year_label(self, year: int) -> str:
        """Of one of the utility's years. A part of a year says how long it is."""
        row = self.years.filter(year=year).row(0, named=True)
        if row["complete"]:
            return self.year_name("", year)
        days = round(row["observed_minutes"] / 1440)
        return f"{self.year_name('', year)} ({self.words('only_days', count=days) if days else self.words('no_days')})"
