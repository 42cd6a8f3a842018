"""The tables of one year's filing."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from pipelines.report.words import Words
from schemas.datasets import INTERRUPTIONS
from schemas.errors import InputError
from schemas.frames import frame
from schemas.record_tables import ADJUSTED_ROWS
from schemas.tables import TABLES
from warehouse.engine.sql_files import SqlFile
from warehouse.files import Checksums, sha256
from warehouse.release.releases import MANIFEST, Release

SHEETS = (
    "method", "indices", "eia_861", "major_event_days", "compliance", "penalties", "penalty_totals",
    "counted_interruptions", "excluded_interruptions", "adjustments", "rejected_rows", "findings", "checksums",
    "columns",
)  # fmt: skip
# A public filing keeps only these. Any id, file name or free text may be, or may hold, a customer's.
_INTERRUPTIONS = SqlFile(Path(__file__).with_name("queries") / "filed_interruptions.sql")
_PUBLIC_ROWS = (
    "rule", "reason", "row_id", "started_at", "ended_at", "duration_minutes", "major_event_day", "feeder_id",
    "customers", "customer_minutes", "kva", "kind", "origin", "exclusion",
)  # fmt: skip
_DECLARED_AS = {
    "major_event_days": "daily_indices",
    "counted_interruptions": "interruptions",
    "penalty_totals": "penalties",
    "adjustments": "adjusted_rows",
}


def _method(release: Release, year: int, is_complete: bool, public: bool) -> Iterator[tuple[str, str]]:
    words, settings = Words.of(release), release.settings
    yield settings.utility.name, words("filing", year=year)
    yield "release", f"{release.id}, gridledger {release.manifest['product_version']}"
    yield from [("note", words("incomplete"))] * (not is_complete) + [("note", words("public"))] * public
    minutes = f"{settings.indices.sustained_minutes:g}"
    yield "method", words("method", timezone=settings.utility.timezone, minutes=minutes)
    for index in ("saifi", "saidi", "caidi", "asai", "maifi", "asifi", "asidi", "ens"):
        yield words.index(index), words(f"means_{index}", minutes=minutes)
    for row in release.table("regulations").iter_rows(named=True):
        yield (
            row["regulation"],
            f"{row['title']}. {words('checked_against')} {row['checked_against']} {words('not_law')}",
        )
        yield row["regulation"], row["parameters"]


def _checksums(release: Release, public: bool) -> pl.DataFrame:
    manifest = release.manifest
    rows = [("release", MANIFEST, None, sha256(release.folder / MANIFEST))]
    rows += [
        ("release", one["file"], one.get("rows"), one["sha256"])
        for one in (manifest["warehouse"], *manifest["tables"].values())
    ]
    for one in manifest["inputs"]:
        name = f"delivery {one['delivery']}" if public else one["file"]
        rows.append(("input", f"{one['dataset']}/{name}", one["rows"], one["sha256"]))
    return pl.DataFrame(
        rows, {"kind": pl.String, "file": pl.String, "rows": pl.Int64, "sha256": pl.String}, orient="row"
    )


def _adjustments(release: Release, year: int, row_ids: pl.Series, public: bool) -> pl.DataFrame:
    """Those of the rows that start in the year, before the adjustment or after it."""
    is_published = ADJUSTED_ROWS.name in release.manifest["tables"]
    rows = release.table(ADJUSTED_ROWS.name) if is_published else frame(ADJUSTED_ROWS.columns)
    rows = rows.filter((pl.col("local_day").dt.year() == year) | pl.col("row_id").is_in(row_ids.implode()))
    if not public:
        return rows
    may_name = [c.name for c in INTERRUPTIONS.columns if c.kind in ("id", "text") and c.name != "feeder_id"]
    outcome = pl.col("outcome").str.replace(":.*", "")
    values = pl.when(~pl.col("field").is_in(may_name), outcome != "not applied").then(pl.col("old_value", "new_value"))
    return rows.select("row_id", "local_day", "feeder_id", "field", values, outcome)


def _columns(tables: dict[str, pl.DataFrame]) -> pl.DataFrame:
    rows = [
        (name, column.name, column.comment)
        for name, table in tables.items()
        if (declared := TABLES.get(_DECLARED_AS.get(name, name)))
        for column in declared.columns
        if column.name in table.columns
    ]
    return pl.DataFrame(rows, ["sheet", "column", "meaning"], orient="row")


def filing(release: Release, year: int, checksums: Checksums, *, public: bool) -> dict[str, pl.DataFrame]:
    if not release.is_intact(checksums):
        raise InputError(
            f"Release {release.id} fails its checksums, so it cannot be filed. `gridledger run` makes a sound one."
        )

    def of_year(name: str, column: str = "period_start") -> pl.DataFrame:
        return release.scan(name).filter(pl.col(column).dt.year() == year).collect()

    years = release.table("eia_861")
    if (eia := years.filter(year=year)).is_empty():
        known = (
            f"It covers {years['year'].min()!s} to {years['year'].max()!s}."
            if years.height
            else "It has no outage records."
        )
        raise InputError(f"Release {release.id} has no observed day in {year}. {known}")
    with release.connect() as db:
        rows = db.sql(_INTERRUPTIONS.text, params={"year": year}).pl()
    rows = rows.with_columns(
        pl.col(pl.Datetime)
        .dt.convert_time_zone(release.settings.utility.timezone)
        .dt.to_string("%Y-%m-%d %H:%M:%S%.f%:z")
    )
    rows = rows.select(_PUBLIC_ROWS) if public else rows
    penalties, rejected, findings = (
        of_year("penalties").drop("cohort"),
        release.table("rejected_rows"),
        release.table("findings"),
    )
    totals = penalties.group_by("regulation", "level", "period_start", "period_end", "currency", "provisional").agg(
        penalties=pl.len(),
        without_amount=pl.col("amount").null_count(),
        amount=pl.when(pl.col("amount").count() > 0).then(pl.col("amount").sum()),
    )
    shown = (pl.col("level") != "customer") | (not public)
    tables = {
        "method": pl.DataFrame(
            list(_method(release, year, eia["complete"].all(), public)), ["item", "text"], orient="row"
        ),
        "indices": of_year("indices").sort(
            pl.col("scope") != "system", pl.col("period_kind") != "year", maintain_order=True
        ),
        "eia_861": eia,
        "major_event_days": of_year("daily_indices", "day").filter("major_event"),
        "compliance": of_year("compliance").filter(shown),
        "penalties": penalties.filter(shown).with_columns(pl.col("billed_voltages").list.join(" ")),
        "penalty_totals": totals.sort(totals.columns),
        "counted_interruptions": rows.filter(pl.col("reason").is_null()).drop("reason"),
        "excluded_interruptions": rows.drop_nulls("reason"),
        "adjustments": _adjustments(release, year, rows["row_id"], public),
        "rejected_rows": rejected.group_by("dataset", "column_name").len("rows").sort(pl.all()) if public else rejected,
        "findings": findings.group_by("severity", "code", "remedy").len("count").sort(pl.all()) if public else findings,
        "checksums": _checksums(release, public),
    }
    return tables | {"columns": _columns(tables)}
