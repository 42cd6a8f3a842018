"""Each published table as one parquet file, with its declared columns, types and order."""

from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from schemas.columns import Table
from schemas.datasets import BILLING, INTERRUPTIONS
from schemas.frames import conform
from schemas.tables.records import CLEANED
from warehouse.engine.connection import Connection, identifier, literal
from warehouse.engine.models import Models, Task
from warehouse.engine.read_rows import Part, scan
from warehouse.files import sha256, writing

# DuckDB's own, so that loading a file fills its row groups.
_ROW_GROUP = 122_880
# Large dictionaries and bloom filters cost much time and save little.
_OPTIONS = "compression zstd, compression_level 1, dictionary_size_limit 2048, write_bloom_filter false"


@dataclass(frozen=True)
class TableFile:
    path: Path
    rows: int
    sha256: str
    # For a ledger: a hash of the rows that differ from the rows as read.
    edits: str | None = None

    def read(self) -> pl.DataFrame:
        return pl.read_parquet(self.path, glob=False, hive_partitioning=False)


def write_table(table: Table, folder: Path) -> Task:
    """The task that writes the model of the table's name."""

    def write(db: Connection) -> TableFile:
        path = folder / f"{table.name}.parquet"
        columns = ", ".join(f"{identifier(c.name)}::{c.sql_type} as {identifier(c.name)}" for c in table.columns)
        order = ", ".join(map(identifier, table.grain or table.column_names))
        rows = f"select {columns} from (from {identifier(table.name)} order by {order})"
        count = db.execute(f"copy ({rows}) to {literal(path)} (format parquet, {_OPTIONS})").fetchall()[0][0]
        return TableFile(path, count, sha256(path))

    return Task(f"the table {table.name}", frozenset([table.name]), write)


def _stream(table: Table, rows: pl.LazyFrame, folder: Path) -> TableFile:
    """The two large ledgers are in order as they were read. polars keeps that order, where DuckDB would sort again."""
    with writing(path := folder / f"{table.name}.parquet") as file:
        rows.select(table.column_names).sink_parquet(file, compression_level=1, row_group_size=_ROW_GROUP)
    count = pl.scan_parquet(path, glob=False, hive_partitioning=False).select(pl.len()).collect().item()
    return TableFile(path, count, sha256(path))


def write_bills(models: Models, parts: list[Part], folder: Path) -> TableFile:
    """The model `billing` changes no value, so its file is a copy of the rows as read."""
    rows, replaced = scan(parts), models.frame("select row_id from replaced_bills")["row_id"]
    if len(replaced):
        rows = rows.remove(pl.col("row_id").is_in(replaced.implode()))
    return _stream(CLEANED[BILLING.name], rows, folder)


def write_outages(models: Models, parts: list[Part], folder: Path) -> TableFile:
    """The model `interruptions` gives the rows. Only the values that it never changes are copied as read."""
    table, derived = CLEANED[INTERRUPTIONS.name], ("event_key", "weather", "edited_by")
    unedited = f"select row_id, {', '.join(derived)} from interruptions anti join edited_outages using (row_id)"
    rows = (
        scan(parts)
        .drop(derived, strict=False)
        .rename({"start": "started_at", "end": "ended_at"})
        .join(models.frame(unedited).lazy(), on="row_id", maintain_order="left")
        .select(table.column_names)
    )
    if not models.frame("from edited_outages limit 1").height:
        return _stream(table, rows, folder)
    edited = models.frame("from interruptions semi join edited_outages using (row_id) order by row_id")
    edited = conform(edited, table.columns)
    file = _stream(table, rows.merge_sorted(edited.lazy(), "row_id"), folder)
    return replace(file, edits=str(edited.hash_rows().sum()))
