"""The tables of one year's filing."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl

from pipelines.report import drafts, yearly
from pipelines.report.small_areas import without_small_areas
from pipelines.report.totals import checked_totals
from pipelines.report.words import Words
from schemas.columns import Column, Table
from schemas.datasets import INTERRUPTIONS
from schemas.errors import InputError
from schemas.frames import conform
from schemas.messages import Message, rendered
from schemas.messages.languages import translated
from schemas.periods import year_name
from schemas.tables import TABLES
from schemas.tables.filings import COUNTED, FILED_ROWS, TOTALS
from schemas.tables.records import ADJUSTED_ROWS
from warehouse.engine.sql_files import SqlFile
from warehouse.files import sha256
from warehouse.release.releases import MANIFEST, Release
from warehouse.release.years import connect_with_years, year_under

SHEETS = (
    "method", "totals", "indices", "eia_861", "major_event_days", "compliance", "penalties", "penalty_totals",
    "regulation_indices", "penalty_items", "incentives", "critical_days", "regulation_days", "normalised_half_hours",
    "counted_interruptions", "excluded_interruptions", "adjustments", "rejected_rows", "findings", "doubts",
    "readings", "checksums", "columns",
)  # fmt: skip
# Only some packs have these, so a filing has them only where they hold a row.
_OF_SOME_PACKS = SHEETS[SHEETS.index("regulation_indices") : SHEETS.index("counted_interruptions")]
_INTERRUPTIONS = SqlFile(Path(__file__).with_name("queries") / "filed_interruptions.sql")
# A public filing keeps only these. Any id, file name or free text may be, or may hold, a customer's.
_PUBLIC_ROWS = (
    "rule", "reason", "row_id", "started_at", "ended_at", "duration_minutes", "major_event_day", "feeder_id",
    "customers", "customer_minutes", "kva", "kind", "origin", "exclusion", "district_id",
    *(column.name for column in COUNTED),
)  # fmt: skip
_RULINGS = ("applied", "claimed", "refused")
_WORDED = {
    **dict.fromkeys(("totals", "indices", "eia_861", "penalties", "penalty_totals", "regulation_indices"), ("caveat",)),
    "compliance": ("note", "caveat"),
    "penalty_items": ("rule",),
    "incentives": ("caveat",),
    "excluded_interruptions": ("reason",),
    "adjustments": ("outcome",),
    "rejected_rows": ("reason",),
    "findings": ("message", "remedy"),
    "doubts": ("message", "remedy"),
    "readings": ("value", "evidence"),
    "columns": ("meaning",),
}
_DECLARED_AS = {
    "major_event_days": "daily_indices",
    "penalty_totals": "penalties",
    "adjustments": "adjusted_rows",
}


def _method(
    release: Release, year: int, is_complete: bool, caveats: list[str], public: bool
) -> Iterator[tuple[str, str]]:
    words, settings = Words.of(release), release.settings
    yield settings.utility.name, words("filing", year=year_name(year, release.year_starts[""]))
    if caveats:
        yield words("item_draft"), words("draft", why=words.caveat("; ".join(caveats)))
    yield words("item_release"), f"{release.id}, gridledger {release.manifest['product_version']}"
    notes = (["incomplete"] if not is_complete else []) + (["public", "small_areas"] if public else [])
    yield from ((words("item_note"), words(note)) for note in notes)
    minutes = settings.indices.sustained_minutes
    yield words("item_method"), words("method", timezone=settings.utility.timezone, minutes=minutes)
    yield words("item_totals"), words("totals_note")
    for index in ("saifi", "saidi", "caidi", "asai", "maifi", "asifi", "asidi", "ens"):
        yield words.index(index), words(f"means_{index}", minutes=minutes)
    for row in release.table("regulations").iter_rows(named=True):
        status = words(f"status_{(row['status'] or 'unknown').replace(' ', '_')}")
        own_year = year_name(year, release.year_starts[row["regulation"]])
        sources = f"{words('checked_against')} {words.text(row['checked_against'])}"
        sources += f" {words('not_checked')} {words.text(row['not_checked'])}" if row["not_checked"] else ""
        yield row["regulation"], f"{words.text(row['title'])} ({status}), {own_year}. {sources} {words('not_law')}"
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
    is_of_year = year_under(release, pl.lit(""), pl.col("local_day")) == year
    rows = release.table(ADJUSTED_ROWS.name).filter(is_of_year | pl.col("row_id").is_in(row_ids.implode()))
    if not public:
        return rows
    may_name = [c.name for c in INTERRUPTIONS.columns if c.kind in ("id", "text") and c.name != "feeder_id"]
    # Why it was not applied may quote the value.
    outcome = pl.when(pl.col("outcome").is_in(_RULINGS)).then("outcome").otherwise(pl.lit("not applied"))
    values = pl.when(~pl.col("field").is_in(may_name), outcome != "not applied").then(pl.col("old_value", "new_value"))
    return rows.select("row_id", "local_day", "feeder_id", "field", values, outcome)


def _found(release: Release, days: tuple[date, date], public: bool) -> dict[str, pl.DataFrame]:
    rejected, findings = yearly.rejected_rows(release, days), yearly.findings(release, days)
    doubts, readings = yearly.doubts(release, days), release.table("readings")
    if public:
        rejected = rejected.group_by("dataset", "column_name").len("rows").sort(pl.all())
        findings = findings.group_by("severity", "code", "remedy").len("count").sort(pl.all())
        doubts = doubts.group_by("status", "code", "remedy").len("count").sort(pl.all())
        readings = readings.group_by("dataset", "setting").len("count").sort(pl.all())
    return {"rejected_rows": rejected, "findings": findings, "doubts": doubts, "readings": readings}


def declaration(sheet: str) -> Table | None:
    return (TABLES | {FILED_ROWS.name: FILED_ROWS, TOTALS.name: TOTALS}).get(_DECLARED_AS.get(sheet, sheet))


def _meaning(column: Column) -> Message:
    if column.values:
        return Message("one_of", meaning=column.meaning, values=", ".join(column.values))
    return Message("phrase", text=column.meaning)


def _columns(tables: dict[str, pl.DataFrame]) -> pl.DataFrame:
    rows = [
        (name, column.name, str(meaning), meaning.json)
        for name, table in tables.items()
        if (declared := declaration(name))
        for column in declared.columns
        if column.name in table.columns
        for meaning in [_meaning(column)]
    ]
    return pl.DataFrame(rows, ["sheet", "column", "meaning", "meaning_json"], orient="row")


def _outage_rows(release: Release, year: int) -> pl.DataFrame:
    with connect_with_years(release) as db:
        rows = db.sql(_INTERRUPTIONS.text, params={"year": year}).pl()
    rows = rows.with_columns(district_id=pl.coalesce("district_id", "district_of_customers"))
    rows = conform(rows, FILED_ROWS.columns)
    # A row that began no span of its own adds nothing. Any other blank is a figure that the row does not give.
    adds_nothing = pl.col("counted_minutes").is_null()
    return rows.with_columns(
        pl.when(adds_nothing & (pl.col(column.name).count().over("rule") > 0))
        .then(0.0)
        .otherwise(column.name)
        .alias(column.name)
        for column in COUNTED
    )


def _penalty_totals(penalties: pl.DataFrame) -> pl.DataFrame:
    totals = penalties.group_by("regulation", "level", "period_start", "period_end", "currency", "provisional").agg(
        penalties=pl.len(),
        without_amount=pl.col("amount").null_count(),
        amount=pl.when(pl.col("amount").count() > 0).then(pl.col("amount").sum()),
        caveat=drafts.joined_caveats(),
    )
    return totals.sort(totals.columns)


def _with_own_names(rows: pl.DataFrame, name_of: Callable[[str, str], tuple[str, int]]) -> pl.DataFrame:
    """Each pack's figures also under the regulator's name and in its unit, such as DEC in hours."""
    names = [(*pair, *name_of(*pair)) for pair in rows.select("regulation", "indicator").unique().rows()]
    kinds = {"regulation": pl.String, "indicator": pl.String, "name": pl.String, "per_unit": pl.Int64}
    named = rows.join(pl.DataFrame(names, kinds, orient="row"), on=["regulation", "indicator"], maintain_order="left")
    as_named = (pl.col("^(limit_)?value$") / pl.col("per_unit")).name.suffix("_as_named")
    return named.with_columns(as_named).drop("per_unit")


def _system_year_first(indices: pl.DataFrame) -> pl.DataFrame:
    return indices.sort(pl.col("scope") != "system", pl.col("period_kind") != "year", maintain_order=True)


def _as_cells(rows: pl.DataFrame, timezone: str) -> pl.DataFrame:
    """A cell of a sheet can hold neither a time zone nor a list."""
    return rows.with_columns(
        pl.col(pl.Datetime).dt.convert_time_zone(timezone).dt.to_string("%Y-%m-%d %H:%M:%S%.f%:z"),
        pl.selectors.list().cast(pl.List(pl.String)).list.join(" "),
    )


def _with_translations(rows: pl.DataFrame, sheet: str, words: Words) -> pl.DataFrame:
    """Programs may rely on the English, so it stays. The translation gets a column of its own, such as reason_es."""
    worded = [name for name in _WORDED.get(sheet, ()) if name in rows.columns and words.language != "en"]

    def translation(name: str) -> pl.Expr:
        if name == "remedy":
            remedies = {code: words.finding(code, remedy)[1] for code, remedy in rows["code", name].unique().rows()}
            return pl.col("code").replace(remedies)
        if (coded := f"{name}_json") not in rows.columns:
            return each(name, rows, words.caveat if name == "caveat" else phrase)
        # A text with no code is a phrase, or is of an older release and stays as it is.
        uncoded = each(name, rows.filter(pl.col(coded).is_null()), words.text)
        pairs = rows.select(name, coded).drop_nulls().unique().rows()
        texts = {text: rendered(Message.restored(english, text).tree, words.language) for english, text in pairs}
        return pl.coalesce(pl.col(coded).replace(texts), uncoded)

    def each(name: str, rows: pl.DataFrame, translate: Callable[[str], str]) -> pl.Expr:
        return pl.col(name).replace({text: translate(text) for text in rows[name].drop_nulls().unique()})

    phrase = partial(translated, language=words.language) if sheet == "excluded_interruptions" else words.text
    return rows.with_columns(translation(name).alias(f"{name}_{words.language}") for name in worded).drop("^.*_json$")


def filing(release: Release, year: int, *, public: bool) -> dict[str, pl.DataFrame]:
    """The indices are of the utility's year, and each pack's figures of its own."""
    release.require_intact()

    def of_year(name: str, column: str = "period_start") -> pl.DataFrame:
        rows = release.table(name)
        whose = pl.col("regulation") if "regulation" in rows.columns else pl.lit("")
        return rows.filter(year_under(release, whose, pl.col(column)) == year)

    indices, pack_indices, penalties = of_year("indices"), of_year("regulation_indices"), of_year("penalties")
    if indices.is_empty() and pack_indices.is_empty():
        years = release.table("indices").filter(period_kind="year")["period_start"].dt.year()
        known = f"It covers {years.min()!s} to {years.max()!s}." if len(years) else "It has no outage records."
        raise InputError(f"Release {release.id} has no observed day in {year}. {known}")
    is_complete = not indices.is_empty() and all(
        one.filter(period_kind="year")["complete"].all() for one in (indices, pack_indices)
    )
    rows = _outage_rows(release, year)
    rows = rows.select(_PUBLIC_ROWS) if public else rows
    counted = rows.filter(pl.col("reason").is_null()).drop("reason")
    first_day, last_day = days = yearly.days_of(release, year)
    eia_861, compliance = release.table("eia_861").filter(year=year), of_year("compliance")
    caveats = drafts.caveats([indices, pack_indices, eia_861, compliance, penalties, of_year("incentives")])
    method = list(_method(release, year, is_complete, caveats, public))
    shown, words = (pl.col("level") != "customer") | (not public), Words.of(release)
    tables = {
        "method": pl.DataFrame(method, ["item", "text"], orient="row"),
        "totals": checked_totals(counted, indices, pack_indices),
        "indices": _system_year_first(indices),
        "eia_861": eia_861,
        "major_event_days": of_year("daily_indices", "day").filter("major_event"),
        "compliance": _with_own_names(compliance.filter(shown), words.limited),
        "penalties": penalties.drop("cohort").filter(shown),
        "penalty_totals": _penalty_totals(penalties),
        "regulation_indices": _with_own_names(_system_year_first(pack_indices), words.pack_index),
        "penalty_items": of_year("penalty_items").filter(not public),
        "incentives": of_year("incentives"),
        "critical_days": of_year("critical_days", "day"),
        "regulation_days": of_year("regulation_days", "day"),
        "normalised_half_hours": of_year("normalised_half_hours"),
        "counted_interruptions": counted,
        "excluded_interruptions": rows.drop_nulls("reason").drop(column.name for column in COUNTED),
        "adjustments": _adjustments(release, year, rows["row_id"], public),
        **_found(release, days, public),
        "checksums": _checksums(release, public),
    }
    if public:
        served = release.table("indices").filter(pl.col("period_start").is_between(first_day, last_day))
        tables = without_small_areas(tables, served)
    tables = {
        name: _with_translations(_as_cells(table, release.settings.utility.timezone), name, words)
        for name, table in tables.items()
        if table.height or name not in _OF_SOME_PACKS
    }
    return tables | {"columns": _with_translations(_columns(tables), "columns", words)}
