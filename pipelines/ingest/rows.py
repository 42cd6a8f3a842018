"""Deciding the fate of each row of one file: valid, skipped, duplicate or rejected."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from pipelines.ingest.adjustments import with_new_values
from pipelines.ingest.cells.evidence import Conventions, Evidence
from pipelines.ingest.cells.stated_units import columns_of_units
from pipelines.ingest.cells.text import BLANK_WORDS
from pipelines.ingest.cells.values import Values, locate, plain_names, read_values
from pipelines.ingest.formats.raw import DEFECT, NO_RECORDS, ROW, SHEET, TITLE, TOTAL, RawTable
from pipelines.ingest.meanings import (
    FAILED_FORMULA,
    as_meant,
    with_cancellations,
    without_failed_formulas,
    without_idle_days,
)
from schemas.columns import Dataset
from schemas.contracts import breaches
from schemas.datasets import ADJUSTMENTS, BILLING, INTERRUPTIONS
from schemas.findings import Finding
from schemas.frames import DTYPES, conform
from schemas.plurals import counted
from schemas.settings import Source
from warehouse.engine.read_rows import read_columns

_FAULT_COLUMNS = {"position": pl.Int64, "column_name": pl.String, "reason": pl.String}
_SHOWN_CHARACTERS = 60
_DISAGREEING_MINUTES = 3
_CLOCK_SIGNS = {
    "start_in_skipped_hour": "whose start lies in the hour that a clock change skipped, read by the clock before it",
    "offsets_overrule_timezone": "whose start is read by its own offset, which is not that of timezone",
}
# No finding. It counts the rows that keep all_at_midnight from being one.
_TIMED = ("", "with a time of day")

Counts = dict[tuple[str, str], tuple[int, int]]


@dataclass(frozen=True)
class Judged:
    rows: pl.DataFrame
    rows_read: int
    # What the format says of the whole file, and what some rows raise: how many, and the first.
    doubts: dict[str, str]
    counts: Counts
    format: str
    decided: Conventions
    unused_headers: list[str]

    @property
    def findings(self) -> list[Finding]:
        found = [Finding(code, message) for code, message in self.doubts.items()]
        for (code, what), (count, first) in self.counts.items():
            if code == "all_rows_skipped":
                found += [Finding(code, "has no row that is not skipped.")] * (count == self.rows_read)
            elif code == "all_at_midnight":
                found += [Finding(code, "has every start and end at midnight.")] * (_TIMED not in self.counts)
            elif (code, what) != _TIMED:
                message = f"has {counted(count, 'row')} {what}; the first is row {first}."
                found.append(Finding(code, message, source_row=first))
        return found

    @property
    def conventions(self) -> str:
        dates = [f"dates {order}"] if (order := self.decided.date_order) else []
        dates += ["times as 9.30"] * self.decided.has_pointed_clocks
        unused = [f"not used: {', '.join(self.unused_headers)}"] if self.unused_headers else []
        return "; ".join([self.format, f'decimal "{self.decided.decimal}"', *dates, *unused])


def merged(blocks: list[Judged], rows_read: int) -> Judged:
    """What the blocks of one file say together, without their rows."""
    counts: Counts = {}
    for block in blocks:
        for key, (count, row) in block.counts.items():
            so_far, first = counts.get(key, (0, row))
            counts[key] = so_far + count, first
    doubts = {code: message for block in blocks for code, message in block.doubts.items()}
    return replace(blocks[0], rows_read=rows_read, doubts=doubts, counts=counts)


def _may_repeat(rows: pl.DataFrame) -> bool:
    """Rows whose hashes all differ are all different, and that is much quicker to see."""
    hashes = np.sort(rows.hash_rows().to_numpy())
    return bool((hashes[1:] == hashes[:-1]).any())


def _header_column(table: RawTable, header: str) -> pl.Expr:
    return pl.col(table.find(header) or "")


def _is_total(table: RawTable, dataset: Dataset, places: dict[str, list[str]]) -> pl.Expr:
    """A row that says Total, and has no key of its own."""
    first_required = next(column for column in dataset.columns if column.required)
    if first_required.name not in places:
        return pl.lit(False)
    key = table.rows[places[first_required.name][0]]
    if key.name in table.plain:
        keyless = key.is_null()
    elif first_required.kind == "id":
        keyless = key.is_null() | key.str.contains(rf"{TOTAL}\W*$")
    else:
        keyless = key.is_null() | key.str.contains(TOTAL) | key.str.contains(r"^\D*$")
    says_total = pl.coalesce(table.cells).str.contains(rf"{TOTAL}\b")
    return (says_total & keyless).fill_null(False) if keyless.any() else pl.lit(False)


def _says_no_records(table: RawTable) -> pl.Expr:
    """The one line under a header."""
    if table.rows.height != 1:
        return pl.lit(False)
    is_one_cell = pl.sum_horizontal(pl.col(table.cells).is_not_null()) == 1
    return is_one_cell & pl.coalesce(table.cells).str.contains(NO_RECORDS).fill_null(False)


def _mark_skipped(table: RawTable, source: Source, places: dict[str, list[str]]) -> pl.DataFrame:
    rows = table.rows.with_columns(total=_is_total(table, source.target, places))
    rows = rows.with_columns(_header_column(table, header).forward_fill().over(SHEET) for header in source.fill_down)
    skip, only = (
        [_header_column(table, header).fill_null("").str.contains(pattern) for header, pattern in rules.items()]
        for rules in (source.skip, source.only)
    )
    # A row of the wrong shape has its cells under the wrong headers, so no rule can speak for it.
    on_purpose = (pl.any_horizontal(False, *skip) | ~pl.all_horizontal(True, *only)) & pl.col(DEFECT).is_null()
    rows = rows.with_columns(total=pl.col("total") & ~on_purpose, quiet=_says_no_records(table))
    return rows.with_columns(skipped=pl.any_horizontal(on_purpose, "total", "quiet", TITLE))


def _content(table: RawTable) -> pl.Expr:
    """The raw cells under their headers, whatever the order of the columns, and without the blank ones."""
    labelled = [
        pl.lit(f"{name}=") + pl.col(at) for name, at in sorted(zip(table.identities(), table.cells, strict=True))
    ]
    return pl.concat_str(labelled, separator="\x1f", ignore_nulls=True)


def _faults(table: RawTable, values: Values, typed: pl.DataFrame, dataset: Dataset) -> pl.DataFrame:
    """The first fault of each row that has one, in order of how well each explains the row."""

    def at(failed: pl.Series, column: str | None, reason: pl.Series | str) -> pl.DataFrame:
        places = failed.arg_true().to_frame("position")
        reasons = pl.lit(reason) if isinstance(reason, str) else reason
        return places.with_columns(column_name=pl.lit(column), reason=reasons).cast(pl.Schema(_FAULT_COLUMNS))

    defects = table.rows[DEFECT]
    found = [at(defects.is_not_null(), None, "the row " + defects.drop_nulls())]
    for name in values.text:
        failed, reason = values.unreadable(dataset.column(name))
        if failed.any():
            is_formula = failed & values.text[name].str.contains(FAILED_FORMULA)
            found.append(at(is_formula, name, "is a formula with no result; calculate the workbook, and save it again"))
        found.append(at(failed, name, reason))
    if "start_in_skipped_hour" in values.signs:
        reason = "lies in the hour that a clock change skipped, and so falls after its end; correct it"
        found.append(at(values.signs["start_in_skipped_hour"] & (typed["end"] < typed["start"]), "start", reason))
    faults = pl.concat([*found, breaches(dataset, typed)]).unique("position", keep="first", maintain_order=True)
    if dataset.key and _may_repeat(typed.select(dataset.key)):
        sound = typed.select(dataset.key).with_row_index("position").cast({"position": pl.Int64})
        sound = sound.join(faults, on="position", how="anti")
        twins = sound.filter(pl.struct(dataset.key).is_duplicated()).select("position")
        remedy = "if they are lines of one bill, map bill_line" if dataset is BILLING else "keep one of them"
        reason = f"has the same {' and '.join(dataset.key)} as a different row of the file; {remedy}"
        faults = pl.concat([faults, twins.with_columns(column_name=pl.lit(dataset.key[0]), reason=pl.lit(reason))])
    shown = pl.lit(None, pl.String)
    for name, text in values.text.items():
        cells = text.gather(faults["position"]).str.head(_SHOWN_CHARACTERS)
        shown = pl.when(pl.col("column_name") == name).then("'" + cells + "'").otherwise(shown)
    raw = pl.struct(pl.col(at).alias(label) for at, label in zip(table.cells, table.labels(), strict=True))
    return faults.with_columns(
        reason=pl.concat_str("column_name", shown, "reason", separator=" ", ignore_nulls=True),
        raw=table.rows[faults["position"]].select(raw.struct.json_encode()).to_series(),
    )


def _with_defaults(typed: pl.DataFrame, dataset: Dataset) -> pl.DataFrame:
    if "measured_km" in dataset.column_names:
        typed = typed.with_columns(pl.coalesce("length_km", "measured_km"))
    return typed.with_columns(
        pl.col(column.name).fill_null(column.default == "true" if column.kind == "flag" else column.default)
        for column in dataset.columns
        if column.default is not None
    ).cast({column.name: DTYPES["count"] for column in dataset.columns if column.kind == "count"}, strict=False)


def _with_fates(rows: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    if faults.is_empty():
        return rows.with_columns(fault=pl.lit(None, pl.String), status=pl.lit("valid"))
    rows = rows.with_columns(position=pl.int_range(pl.len())).join(
        faults.rename({"reason": "fault"}), on="position", how="left", maintain_order="left"
    )
    return rows.with_columns(
        status=pl.when(pl.col("fault").is_null()).then(pl.lit("valid")).otherwise(pl.lit("rejected"))
    )


def _finding(code: str, rows: pl.DataFrame, where: pl.Expr, what: str) -> Counts:
    found = rows.select(pl.col(ROW).filter(where)).to_series()
    return {(code, what): (len(found), found[0])} if len(found) else {}


def _doubts(marked: pl.DataFrame, valid: pl.DataFrame, dataset: Dataset, plain: set[str]) -> Counts:
    findings = _finding("totals_skipped", marked, pl.col("total"), "of totals, left out")
    findings |= _finding("short_rows", valid, pl.col("short"), "with fewer cells than the header, read as blank")
    findings |= _finding("all_rows_skipped", marked, pl.col("skipped") & ~pl.col("quiet"), "skipped")
    for column in dataset.columns:
        if column.name.endswith("_id") and column.name not in plain and valid[column.name].null_count() < valid.height:
            name = pl.col(column.name)
            placeholder = name.str.contains(rf"(?i)^(?:{'|'.join(BLANK_WORDS)}|none|nan|#.*[!?]|#n/a|#error)$")
            findings |= _finding("placeholder_id", valid, placeholder, f"whose {column.name} looks like a blank")
            if column.required:
                findings |= _finding("possible_total", valid, name.str.contains(rf"{TOTAL}\s"), "named like a total")
    if dataset is INTERRUPTIONS:
        elapsed = (pl.col("end") - pl.col("start")).dt.total_seconds() / 60
        differs = (elapsed - pl.col("duration_minutes")).abs() > _DISAGREEING_MINUTES
        findings |= _finding(
            "duration_disagrees", valid, differs, "whose duration is not end minus start (end is used)"
        )
    return findings


def _clock_doubts(rows: pl.DataFrame, signs: dict[str, pl.Series]) -> Counts:
    is_valid, findings = pl.col("fault").is_null(), Counts()
    for code in sorted(_CLOCK_SIGNS.keys() & signs.keys()):
        findings |= _finding(code, rows, is_valid & signs[code], _CLOCK_SIGNS[code])
    if "all_at_midnight" in signs:
        at_midnight = signs["all_at_midnight"]
        findings |= _finding("all_at_midnight", rows, is_valid & pl.col("end").is_not_null() & at_midnight, "")
        findings |= _finding(_TIMED[0], rows, is_valid & ~at_midnight, _TIMED[1])
    return findings


def _event_columns(table: RawTable, rows: pl.DataFrame, zone: str) -> pl.DataFrame:
    unkeyed = rows["event_id"].has_nulls()
    compared = [name for name in INTERRUPTIONS.column_names if name not in ("updated_at", "duration_minutes")]
    content = table.rows.select(_content(table).hash().reinterpret(signed=True)).to_series() if unkeyed else None
    return rows.with_columns(
        duration_minutes=(pl.col("end") - pl.col("start")).dt.total_microseconds() / 60e6,
        local_day=pl.col("start").dt.convert_time_zone(zone).dt.date(),
        values_hash=pl.struct(compared).hash().reinterpret(signed=True),
        content=pl.when(pl.col("event_id").is_null()).then(content),
    )


def _unread_rows(rows: pl.DataFrame, dataset: Dataset, places: dict[str, list[str]]) -> pl.DataFrame:
    """Skipped and duplicate rows keep their place, and the text of their id. A dataset of days has no id."""
    first = dataset.columns[0]
    has_id = first.kind == "id" and first.name in places
    return rows.select(
        "place",
        ROW,
        SHEET,
        *([pl.concat_str(places[first.name], separator=" ").alias(first.name)] if has_id else []),
        status=pl.when("skipped").then(pl.lit("skipped")).otherwise(pl.lit("duplicate")),
    )


def judge(table: RawTable, source: Source, zone: str, evidence: Evidence | None = None) -> Judged:
    """Every row of the table, in order, with its status and, where it could be read, its values."""
    dataset, places = source.target, locate(table, source)
    marked = _mark_skipped(table, source, places)
    repeat = (
        ~pl.struct(*table.cells, "skipped").is_first_distinct() if _may_repeat(marked.select(table.cells)) else False
    )
    marked = marked.with_row_index("place").with_columns(repeat=repeat)
    aside = pl.col("skipped") | pl.col("repeat")
    table = replace(table, rows=marked.filter(~aside))
    values, blanked = without_failed_formulas(read_values(table, source, zone, evidence), source)
    values = without_idle_days(values)
    typed = as_meant(values, source)
    typed, faults = with_cancellations(typed, _faults(table, values, typed, dataset), source)
    where = table.rows.select("place", ROW, SHEET, short="short" if "short" in marked.columns else False)
    rows = _with_fates(_with_defaults(typed, dataset).with_columns(where), faults)
    counts = _doubts(marked, rows.filter(pl.col("fault").is_null()), dataset, plain_names(table, source, places))
    for name, cells in blanked.items():
        counts |= _finding("failed_formula", rows, pl.lit(cells), f"whose {name} is an error value, read as blank")
    for stated in columns_of_units(table, source, places):
        name, unit = stated.quantity.name, stated.unit_read
        is_other = (
            pl.col("fault").is_null() & pl.col(name).is_not_null() & table.rows[stated.cells].is_in(stated.others)
        )
        counts |= _finding("other_units", rows, is_other, f"whose {stated.header} is not {unit}, the unit of {name}")
    if dataset is INTERRUPTIONS:
        counts |= _clock_doubts(rows, values.signs)
        rows = _event_columns(table, rows, zone)
    if dataset is ADJUSTMENTS:
        rows = with_new_values(rows, source, zone)
    if (unread := marked.filter(aside)).height:
        rows = pl.concat([rows, _unread_rows(unread, dataset, places)], how="diagonal").sort("place")
    used = {at for columns in places.values() for at in columns}
    unused = [header for header, at in zip(table.headers, table.cells, strict=True) if header and at not in used]
    return Judged(
        conform(rows, read_columns(dataset)),
        rows.height,
        table.doubts,
        counts,
        table.format,
        values.decided,
        unused,
    )
