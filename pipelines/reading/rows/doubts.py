"""What the rows of one file give reason to doubt. Each doubt is a tally, so the blocks of a file can be added up."""

from typing import Any

import polars as pl

from pipelines.reading.cells.stated_units import ColumnOfUnits
from pipelines.reading.cells.values import Values
from pipelines.reading.formats.raw import RawTable
from pipelines.reading.rows.tallies import REACH, Tally, tally
from schemas.columns import Dataset
from schemas.datasets import BILLING, ENERGY_RECEIVED, LOAD_SHAPES, SPECIAL_DAYS, WEATHER_DAYS
from schemas.datasets.network import NETWORK_DATASETS
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.messages.kinds import Figures, kinds

_CLOCK_SIGNS = {"start_in_skipped_hour", "time_in_repeated_hour", "offsets_overrule_timezone"}
# The figures that a doubt about a dataset's rows touches, where those are not all the figures of outages.
_FIGURES: dict[Dataset, Figures] = {
    BILLING: "energy",
    ENERGY_RECEIVED: "energy",
    SPECIAL_DAYS: "regulated",
    LOAD_SHAPES: "amounts",
    **dict.fromkeys((WEATHER_DAYS, *NETWORK_DATASETS), "predictions"),
}
# No findings. They count the rows that others are weighed against.
VALID, TIMED, DAYS_ONLY, PADDED = (("", name) for name in ("valid", "timed", "days_only", "padded"))
# Fewer short rows than this do not show that their writer leaves out blanks at the end of a row.
_A_HABIT = 3
# So many outages that all start and end at midnight are no coincidence.
_MANY_WHOLE_DAYS = 10

# By the code of a finding and its message about the rows.
Counts = dict[tuple[str, str], Tally]


def count_rows(key: tuple[str, str], rows: pl.DataFrame, where: pl.Expr, reach: tuple[str, ...] = ()) -> Counts:
    return {key: found} if (found := tally(rows, where, reach)) else {}


def added(counts: list[Counts]) -> Counts:
    total = Counts()
    for key, one in (pair for own in counts for pair in own.items()):
        total[key] = total[key] + one if key in total else one
    return total


def row_doubts(marked: pl.DataFrame, table: RawTable, rows: pl.DataFrame, dataset: Dataset) -> Counts:
    """`marked` has every row of the file, and `rows` has what was read of those in `table`."""
    is_valid = pl.col("status") == "valid"
    counts = count_rows(("totals_skipped", Message("totals_skipped")), marked, pl.col("total"))
    counts |= count_rows(("all_rows_skipped", "skipped"), marked, pl.col("skipped") & ~pl.col("quiet"))
    counts |= count_rows(VALID, rows, is_valid)
    if "short" in marked.columns:
        # The names in such a row may be under the wrong headers, but for a bill's account, which is required.
        short = ("short_rows", Message("short_rows"))
        counts |= count_rows(short, rows, is_valid & pl.col("short"), REACH[: 3 if dataset is BILLING else 2])
        last = [at for at, header in zip(table.cells, table.headers, strict=True) if header][-1]
        counts |= count_rows(PADDED, table.rows, ~pl.col("short") & pl.col(last).is_null())
    return counts


def clock_doubts(rows: pl.DataFrame, signs: dict[str, pl.Series]) -> Counts:
    is_valid, counts = pl.col("status") == "valid", Counts()
    for code in sorted(_CLOCK_SIGNS & signs.keys()):
        # A stated duration tells which of the two hours is meant, or else disagrees.
        is_open = pl.col("stated_minutes").is_null() if code == "time_in_repeated_hour" else pl.lit(True)
        counts |= count_rows((code, Message(code)), rows, is_valid & is_open & signs[code], REACH)
    if "all_at_midnight" in signs:
        at_midnight, is_closed = pl.lit(signs["all_at_midnight"]), is_valid & pl.col("states_end")
        counts |= count_rows(("all_at_midnight", ""), rows, is_closed & at_midnight)
        counts |= count_rows(TIMED, rows, is_valid & ~at_midnight)
        has_no_length = (pl.col("duration_minutes") == 0) | signs["has_no_clock"]
        counts |= count_rows(DAYS_ONLY, rows, is_closed & has_no_length & pl.col("stated_minutes").is_null())
    return counts


def unit_doubts(rows: pl.DataFrame, table: RawTable, units: list[ColumnOfUnits]) -> Counts:
    counts = Counts()
    for stated in units:
        name = stated.quantity.name
        is_unclear = table.rows[stated.cells].is_in(stated.unclear) & rows[name].is_not_null()
        what = Message("other_units", header=stated.header, column=name)
        counts |= count_rows(("other_units", what), rows, (pl.col("status") == "valid") & is_unclear, REACH)
    return counts


def decimal_doubts(rows: pl.DataFrame, values: Values, dataset: Dataset) -> Counts:
    """Among whole numbers, 1.250 is hardly a fraction: a program that writes 980 for 980.000 would write 1.25."""
    counts, is_valid = Counts(), pl.col("status") == "valid"
    for name, cells in values.text.items() if values.decided.is_decimal_assumed else ():
        if dataset.column(name).kind in ("count", "number"):
            what = Message("decimal_assumed", column=name)
            counts |= count_rows(("decimal_assumed", what), rows, is_valid & cells.str.contains(r"\.\d\d0$"))
            counts |= count_rows(("", what), rows, is_valid & cells.str.contains(r"^-?[1-9]\d{0,2}$"))
    return counts


def is_all_at_midnight(counts: Counts) -> bool:
    return ("all_at_midnight", "") in counts and TIMED not in counts


def finding_rows(code: str, message: Message, rows: Tally | None, dataset: Dataset, **more: Any) -> list[Finding]:
    """A doubt has one row for each thing that it reaches."""
    if kinds()[code].touches is None:
        return [Finding(code, message, **more)]
    reaches: list[dict[str, Any]] = rows.reaches if rows else [{}]
    if rows and rows.customer_minutes:
        reaches[0]["customer_minutes"] = rows.customer_minutes
    return [Finding(code, message, touches=_FIGURES.get(dataset), **reach, **more) for reach in reaches]


def _is_a_doubt(code: str, what: str, counts: Counts) -> bool:
    if code == "short_rows":
        return PADDED in counts or counts[code, what].rows < _A_HABIT
    return code != "decimal_assumed" or ("", what) in counts


def findings_of(counts: Counts, rows_read: int, dataset: Dataset) -> list[Finding]:
    found = list[Finding]()
    for (code, what), rows in sorted(counts.items()):
        if code == "all_rows_skipped":
            if rows.rows == rows_read:
                found.append(Finding(code, Message(code)))
        elif code == "all_at_midnight":
            if is_all_at_midnight(counts) and (DAYS_ONLY in counts or rows.rows >= _MANY_WHOLE_DAYS):
                found += finding_rows(code, Message(code), rows, dataset)
        elif code and _is_a_doubt(code, what, counts):
            # The mark is that of the whole file.
            reach = counts[VALID] if code == "decimal_assumed" else rows
            message = Message("some_rows", rows=rows.rows, what=what, first_row=rows.first_row)
            found += finding_rows(code, message, reach, dataset, source_row=rows.first_row)
    return found
