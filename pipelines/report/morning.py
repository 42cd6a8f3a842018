"""report.html: what a release says, for those who write no SQL. Every list is cut to a length, and says so."""

from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from pipelines.report import plots
from pipelines.report.html import render
from pipelines.report.words import Words
from schemas.errors import InputError
from schemas.periods import Period, year_name
from warehouse.engine.connection import Connection
from warehouse.engine.sql_files import files_in
from warehouse.release.releases import Release
from warehouse.release.years import connect_with_years

Row = dict[str, Any]
QUERIES = files_in(Path(__file__).with_name("queries"))
_LISTED = 12
_CAUSES = 10
# The column, the index, its unit, its decimals and what it is multiplied by.
_INDICES = (
    ("saifi", "saifi", "interruptions", 3, 1),
    ("saidi_minutes", "saidi", "minutes", 1, 1),
    ("calm_minutes", "saidi", "minutes", 1, 1),
    ("caidi_minutes", "caidi", "minutes", 1, 1),
    ("asai", "asai", "%", 4, 100),
    ("maifi", "maifi", "interruptions", 3, 1),
    ("asifi", "asifi", "interruptions", 3, 1),
    ("asidi_minutes", "asidi", "hours", 2, 1 / 60),
    ("ens_kwh", "ens", "kWh", 0, 1),
)


_PACK_INDICATORS = (
    "saifi",
    "normalised_saifi",
    "saidi_minutes",
    "normalised_saidi_minutes",
    "planned_saidi_minutes",
    "asifi",
    "asidi_minutes",
)


class _Report:
    def __init__(self, release: Release, db: Connection, previous: Release | None) -> None:
        self.release, self.db, self.previous, self.words = release, db, previous, Words.of(release)
        self.window = self.rows("window")[0]
        last_day, self.year_starts = self.window["last_day"], release.year_starts
        self.year = last_day and str(Period.holding("year", last_day, self.year_starts[""]))

    def period(self, regulation: str, start: date, end: date) -> str:
        return str(Period.between(start, end, self.year_starts[regulation]))

    def year_name(self, regulation: str, year: int) -> str:
        return year_name(year, self.year_starts.get(regulation, 1))

    def table(self, name: str, db: Connection | None = None) -> pl.DataFrame:
        query = QUERIES[name].text
        given = {"last_day": self.window["last_day"]} if "$last_day" in query else None
        rows: pl.DataFrame = (db or self.db).sql(query.replace("$last_day", "$last_day::date"), params=given).pl()
        return rows

    def rows(self, name: str) -> list[Row]:
        return self.table(name).to_dicts()

    @cached_property
    def years(self) -> pl.DataFrame:
        return self.table("years")

    def indices(self) -> list[Row]:
        words, minutes = self.words, f"{self.release.settings.indices.sustained_minutes:g}"
        return [
            {
                "column": column,
                "name": words.index(index) + (f" {words('without_major')}" if column == "calm_minutes" else ""),
                "unit": unit if unit in ("%", "kWh") else words(unit),
                "meaning": words("means_calm" if column == "calm_minutes" else f"means_{index}", minutes=minutes),
                "figures": (self.years[column] * factor).to_list(),
                "decimals": decimals,
            }
            for column, index, unit, decimals, factor in _INDICES
            if self.years[column].count()
        ]

    def pack_indices(self) -> list[Row]:
        """A table for each pack. An index that has a regulator's name is in hours, as those names are."""
        tables = []
        for (regulation,), rows in self.table("pack_indices").group_by("regulation", maintain_order=True):
            lines = []
            for indicator in _PACK_INDICATORS:
                own = rows.filter(indicator=indicator)
                by_year = (
                    rows.select("year")
                    .unique(maintain_order=True)
                    .join(own, on="year", how="left", maintain_order="left")
                )
                if own["value"].count():
                    name, per_unit = self.words.pack_index(regulation, indicator)
                    lines.append({"name": name, "figures": (by_year["value"] / per_unit).to_list()})
            years = rows.select("year", "complete").unique(maintain_order=True).to_dicts()
            tables += [{"regulation": regulation, "years": years, "lines": lines}] * bool(lines)
        return tables

    def accumulating(self) -> list[Row]:
        words, limits, charts = self.words, self.table("system_limits"), []
        alike = limits.filter(
            pl.col("regulation").is_in([n for n, m in self.year_starts.items() if m == self.year_starts[""]])
        )
        for index, column, unit in (("saidi", "saidi_minutes", "minutes"), ("saifi", "saifi", "interruptions")):
            rows = self.table("accumulated").select("year", "day", period=0, value=column).drop_nulls()
            limit = alike.filter(indicator=index, is_yearly=True)["limit_value"].sort().head(1).to_list()
            if rows.height:
                chart = plots.accumulating(
                    rows,
                    words("per_customer", unit=words(unit)),
                    limit[0] if limit else None,
                    words,
                    self.year_starts[""],
                )
                charts.append({"name": words.index(index), "chart": chart, "note": words("every_interruption")})
        counted = self.table("accumulated_by_pack")
        for regulation, indicator, limit, _ in limits.head(4).rows():
            if (rows := counted.filter(regulation=regulation, indicator=indicator)).height:
                name = words.indicator(regulation, indicator)
                chart = plots.accumulating(
                    rows.select("year", "period", "day", "value"), name, limit, words, self.year_starts[regulation]
                )
                charts.append(
                    {"name": name.partition(",")[0], "chart": chart, "note": words("as_counted", regulation=regulation)}
                )
        return charts

    def daily(self) -> Row | None:
        rows = self.table("daily")
        if rows.filter(pl.col("saidi_minutes") > 0).is_empty():
            return None
        return {"chart": plots.daily(rows, self.words), "major": rows["major_event"].sum()}

    def causes(self) -> str | None:
        rows = self.table("causes")
        if not rows["cause"].count():
            return None
        rows = rows.with_columns(pl.col("cause").fill_null(self.words("blank")))
        if rows.height > _CAUSES + 1:
            others = rows[_CAUSES:].select(
                cause=pl.lit(self.words("other")), customer_minutes=pl.col("customer_minutes").sum()
            )
            rows = pl.concat([rows.head(_CAUSES), others])
        return plots.pareto(rows, self.words)

    def rates(self) -> Row:
        rows = self.table("rates")
        charts = [
            plots.intervals(
                shown.select("component_class", "rate", "rate_low", "rate_high"), self.words(f"per_{unit}"), self.words
            )
            for unit in ("km", "unit")
            if (shown := rows.head(_LISTED).filter(pl.col("rate").is_not_null(), unit=unit)).height
        ]
        return {"charts": charts, "rows": rows.to_dicts()}

    def forecast(self) -> list[Row]:
        rows, words, shown = self.table("forecast"), self.words, []
        for figure, index, unit, decimals in (
            ("saidi_minutes", "saidi", "minutes", 1),
            ("saifi", "saifi", "interruptions", 3),
        ):
            system, feeders = (rows.filter(figure=figure, scope=scope).head(_LISTED) for scope in ("system", "feeder"))
            if system.height:
                bars = feeders if feeders.height else system.with_columns(scope_id=pl.lit(words("system")))
                chart = plots.predicted_against_observed(bars, words("a_year", unit=words(unit)), words)
                shown.append(
                    {"name": words.index(index), "chart": chart, "decimals": decimals, **system.row(0, named=True)}
                )
        return shown

    def changes(self) -> Row | None:
        if not self.previous:
            return None
        try:
            with connect_with_years(self.previous) as db:
                earlier = self.table("headlines", db)
        except (InputError, duckdb.Error):
            return None
        key = ["year", "regulation", "figure"]
        both = earlier.join(self.table("headlines"), on=key, how="full", coalesce=True, suffix="_now")
        was, now = pl.col("value").fill_null(0), pl.col("value_now").fill_null(0)
        moved = both.filter((was - now).abs() > 1e-9 * was.abs()).sort(key, descending=[True, False, False])
        old, new = (
            {(one["dataset"], one["sha256"]) for one in side.manifest["inputs"]}
            for side in (self.previous, self.release)
        )
        settings = [(side.manifest["settings"], side.manifest["regulations"]) for side in (self.previous, self.release)]
        return {
            "since": self.previous.id,
            "moved": moved.to_dicts(),
            "added": len(new - old),
            "gone": len(old - new),
            "settings": settings[0] != settings[1],
        }

    def page(self) -> str:
        lists = (
            "regulations",
            "standing",
            "owed",
            "areas",
            "worst_feeders",
            "worst_customers",
            "rejected",
            "findings",
            "incentives",
            "payments",
        )
        return render(
            "report.html",
            {
                "language": self.words.language,
                "t": self.words,
                "period": self.period,
                "year_name": self.year_name,
                "listed": _LISTED,
                "utility": self.release.settings.utility,
                "release": self.release.id,
                "window": self.window,
                "year": self.year,
                "years": self.years.to_dicts(),
                **{name: self.rows(name) for name in lists},
                **{
                    part.__name__: part()
                    for part in (
                        self.indices,
                        self.pack_indices,
                        self.accumulating,
                        self.daily,
                        self.causes,
                        self.rates,
                        self.forecast,
                        self.changes,
                    )
                },
            },
        )


def morning_report(release: Release, previous: Release | None) -> str:
    with connect_with_years(release) as db:
        return _Report(release, db, previous).page()
