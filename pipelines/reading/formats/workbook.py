"""xlsx, xls and other workbooks."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.merges import MERGES
from pipelines.reading.formats.raw import ROW, RawTable, cell, check_size, native
from pipelines.reading.formats.sheets import Choice, Sheet, matching
from pipelines.runtime.worker import Worker, WorkerDiedError, WorkerTimeoutError
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message

_BASE_MEMORY_BYTES = 2**30
_MEMORY_PER_BYTE = 20
MERGES_UNREAD = "merged_cells_not_read"


def _read_sheets(path: Path, pattern: str, unpacked_bytes: int) -> Any:
    memory = _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * unpacked_bytes
    # Both would set aside memory that counts against the cap.
    environment = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
    try:
        with Worker("pipelines.reading.formats.sheet_worker:read_sheets", memory, environment) as worker:
            return worker.call(path, pattern, seconds=limits.WORKBOOK_SECONDS)
    except WorkerTimeoutError:
        raise InputError(Message("slow_workbook", seconds=limits.WORKBOOK_SECONDS)) from None
    except WorkerDiedError as error:
        raise InputError(Message("workbook_too_large" if error.is_out_of_memory else "damaged_workbook")) from None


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


def _sheet(sheet: dict[str, Any]) -> Sheet:
    check_size(*sheet["text"].shape)
    text, numbers = (pl.DataFrame(sheet.pop(part)) for part in ("text", "numbers"))
    text.columns = [cell(n) for n in range(text.width)]
    numbers.columns = [native(name) for name in text.columns]
    # A formula's error is not a blank: a blank end would mean that the interruption is still open.
    errors = pl.DataFrame(sheet["errors"], schema={"row": pl.Int64, "column": pl.Int64}, orient="row")
    for column, rows in errors.group_by("column").agg("row").iter_rows():
        text = text.with_columns(text[cell(column)].scatter(sorted(rows), "#ERROR"))
    grid = text.hstack(numbers.select(pl.all().is_not_null())).with_columns(pl.int_range(1, pl.len() + 1).alias(ROW))
    return Sheet(grid, pl.DataFrame(sheet["merges"], MERGES, orient="row"))


def read_workbook(path: Path, expected: ExpectedHeaders, pattern: str | None, unpacked_bytes: int) -> RawTable:
    book = _read_sheets(path, pattern or "*", unpacked_bytes)
    sheets = {name: _sheet(book["read"][name]) for name in matching(book["names"], pattern, "sheet")}
    table = Choice(expected, pattern, "sheet").read_grids(sheets, "workbook")
    doubts = {MERGES_UNREAD: Message(MERGES_UNREAD)} if book["has_unread_merges"] else {}
    if book["may_be_uncalculated"]:
        doubts["formulas_without_results"] = Message("formulas_without_results")
    return replace(table, rows=table.rows.with_columns(map(tidy_times, table.cells)), doubts=doubts)
