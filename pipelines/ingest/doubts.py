"""What the rows of one file give reason to doubt. Each doubt is a count, so the blocks of a file can be added up."""

import polars as pl

from pipelines.ingest.cells.stated_units import columns_of_units
from pipelines.ingest.cells.text import BLANK_WORDS
from pipelines.ingest.formats.raw import ROW, TOTAL, RawTable
from schemas.columns import Dataset
from schemas.datasets import INTERRUPTIONS
from schemas.findings import Finding
from schemas.plurals import counted
from schemas.settings import Source

_DISAGREEING_MINUTES = 3
_CLOCK_SIGNS = {
    "start_in_skipped_hour": "whose start lies in the hour that a clock change skipped, read by the clock before it",
    "offsets_overrule_timezone": "whose start is read by its own offset, which is not that of timezone",
}
# No finding. It counts the rows that keep all_at_midnight from being one.
_TIMED = ("", "with a time of day")

# By the code of a finding and what it says of the rows: how many they are, and the first of them.
Counts = dict[tuple[str, str], tuple[int, int]]


def count_rows(code: str, rows: pl.DataFrame, where: pl.Expr, what: str) -> Counts:
    found = rows.select(pl.col(ROW).filter(where)).to_series()
    return {(code, what): (len(found), found[0])} if len(found) else {}


def row_doubts(marked: pl.DataFrame, valid: pl.DataFrame, dataset: Dataset, plain: set[str]) -> Counts:
    counts = count_rows("totals_skipped", marked, pl.col("total"), "of totals, left out")
    counts |= count_rows("short_rows", valid, pl.col("short"), "with fewer cells than the header, read as blank")
    counts |= count_rows("all_rows_skipped", marked, pl.col("skipped") & ~pl.col("quiet"), "skipped")
    for column in dataset.columns:
        if column.name.endswith("_id") and column.name not in plain and valid[column.name].null_count() < valid.height:
            name = pl.col(column.name)
            placeholder = name.str.contains(rf"(?i)^(?:{'|'.join(BLANK_WORDS)}|none|nan|#.*[!?]|#n/a|#error)$")
            counts |= count_rows("placeholder_id", valid, placeholder, f"whose {column.name} looks like a blank")
            if column.required:
                counts |= count_rows("possible_total", valid, name.str.contains(rf"{TOTAL}\s"), "named like a total")
    if dataset is INTERRUPTIONS:
        elapsed = (pl.col("end") - pl.col("start")).dt.total_seconds() / 60
        differs = (elapsed - pl.col("duration_minutes")).abs() > _DISAGREEING_MINUTES
        counts |= count_rows(
            "duration_disagrees", valid, differs, "whose duration is not end minus start (end is used)"
        )
    return counts


def clock_doubts(rows: pl.DataFrame, signs: dict[str, pl.Series]) -> Counts:
    is_valid, counts = pl.col("fault").is_null(), Counts()
    for code in sorted(_CLOCK_SIGNS.keys() & signs.keys()):
        counts |= count_rows(code, rows, is_valid & signs[code], _CLOCK_SIGNS[code])
    if "all_at_midnight" in signs:
        at_midnight = signs["all_at_midnight"]
        counts |= count_rows("all_at_midnight", rows, is_valid & pl.col("end").is_not_null() & at_midnight, "")
        counts |= count_rows(_TIMED[0], rows, is_valid & ~at_midnight, _TIMED[1])
    return counts


def unit_doubts(rows: pl.DataFrame, table: RawTable, source: Source, places: dict[str, list[str]]) -> Counts:
    counts = Counts()
    for stated in columns_of_units(table, source, places):
        name, unit = stated.quantity.name, stated.unit_read
        is_other = (
            pl.col("fault").is_null() & pl.col(name).is_not_null() & table.rows[stated.cells].is_in(stated.others)
        )
        counts |= count_rows("other_units", rows, is_other, f"whose {stated.header} is not {unit}, the unit of {name}")
    return counts


def findings_of(counts: Counts, rows_read: int) -> list[Finding]:
    found = list[Finding]()
    for (code, what), (count, first) in counts.items():
        if code == "all_rows_skipped":
            found += [Finding(code, "has no row that is not skipped.")] * (count == rows_read)
        elif code == "all_at_midnight":
            found += [Finding(code, "has every start and end at midnight.")] * (_TIMED not in counts)
        elif (code, what) != _TIMED:
            message = f"has {counted(count, 'row')} {what}; the first is row {first}."
            found.append(Finding(code, message, source_row=first))
    return found
