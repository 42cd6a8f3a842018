"""xlsx, xls and other workbooks."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.merges import MERGES
from pipelines.reading.formats.raw import ROW, RawTable, cell, check_size, native
from pipelines.reading.formats.sheets import Choice, Sheet, matching
from schemas import limits
from schemas.errors import InputError

_BASE_MEMORY_BYTES = 2**30
_MEMORY_PER_BYTE = 20
MERGES_UNREAD = "merged_cells_not_read"
_MERGES_UNKNOWN = {MERGES_UNREAD: "has cells that are merged over several rows. Only the first row has them."}


def _dump_sheets(path: Path, folder: Path, pattern: str, unpacked_bytes: int) -> dict[str, Any]:
    memory = _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * unpacked_bytes
    command = [sys.executable, "-P", "-m", "pipelines.reading.formats.sheet_worker", str(path), str(folder)]
    command += [pattern, str(memory)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
    # The same code as this process runs, wherever that was found.
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
    try:
        done = subprocess.run(command, capture_output=True, timeout=limits.WORKBOOK_SECONDS, env=environment)
    except subprocess.TimeoutExpired:
        raise InputError(f"took over {limits.WORKBOOK_SECONDS} s to open. Save the sheet as CSV.") from None
    if done.stdout.strip().isdigit():
        raise OSError(int(done.stdout), os.strerror(int(done.stdout)), str(folder))
    if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
        raise InputError(
            "is past the memory limit for its size. Delete stray cells far from the table, or save as CSV."
        )
    if done.returncode:
        raise InputError("cannot be opened as a workbook: it is damaged, cut short or protected. Export it again.")
    book: dict[str, Any] = json.loads((folder / "book.json").read_text())
    return book


def tidy_times(column: str) -> pl.Expr:
    """Workbooks keep times as fractions of a day, so 10:00 may come as 09:59:59.999, and 6:30 with a date."""
    text = pl.col(column)
    moment = text.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False, time_unit="ms").dt.round("1s")
    epoch = pl.when(moment.dt.year() == 1904).then(pl.datetime(1904, 1, 1)).otherwise(pl.datetime(1899, 12, 31))
    seconds = (moment - epoch).dt.total_seconds()
    minute, second = ((seconds // unit % 60).cast(pl.String).str.zfill(2) for unit in (60, 1))
    return (
        pl.when(seconds.is_between(0, 59 * 86400))
        .then(pl.format("{}:{}:{}", seconds // 3600, minute, second))
        .when(text.str.contains(r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+$") & moment.is_not_null())
        .then(moment.dt.to_string("%Y-%m-%d %H:%M:%S"))
        .otherwise(text)
        .alias(column)
    )


def _sheet(folder: Path, sheet: dict[str, Any]) -> Sheet:
    position = sheet["position"]
    text, numbers = (pl.read_ipc((folder / f"{position}.{part}").read_bytes()) for part in ("text", "numbers"))
    check_size(*text.shape)
    text.columns = [cell(n) for n in range(text.width)]
    numbers.columns = [native(name) for name in text.columns]
    # A formula's error is not a blank: a blank end would mean that the interruption is still open.
    errors = pl.DataFrame(sheet["errors"], schema={"row": pl.Int64, "column": pl.Int64}, orient="row")
    for column, rows in errors.group_by("column").agg("row").iter_rows():
        text = text.with_columns(text[cell(column)].scatter(sorted(rows), "#ERROR"))
    grid = text.hstack(numbers.select(pl.all().is_not_null())).with_columns(pl.int_range(1, pl.len() + 1).alias(ROW))
    return Sheet(grid, pl.DataFrame(sheet["merges"], MERGES, orient="row"))


def read_workbook(
    path: Path, expected: ExpectedHeaders, pattern: str | None, scratch: Path, unpacked_bytes: int
) -> RawTable:
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        book = _dump_sheets(path, Path(folder), pattern or "*", unpacked_bytes)
        sheets = {name: _sheet(Path(folder), book["read"][name]) for name in matching(book["names"], pattern, "sheet")}
    table = Choice(expected, pattern, "sheet").read_grids(sheets, "workbook")
    doubts = dict(_MERGES_UNKNOWN) if book["has_unread_merges"] else {}
    if book["may_be_uncalculated"]:
        doubts["formulas_without_results"] = "has formulas, and all of them give zero or nothing."
    return replace(table, rows=table.rows.with_columns(map(tidy_times, table.cells)), doubts=doubts)
