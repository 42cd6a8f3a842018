"""Each published table as one parquet file, with its declared columns, types and order."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from schemas.columns import Table
from schemas.datasets import BILLING
from schemas.record_tables import CLEANED
from warehouse.engine.connection import Connection, identifier, literal
from warehouse.engine.models import Task
from warehouse.engine.read_rows import Part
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


def write_bills(parts: list[Part], replaced: pl.Series, folder: Path) -> TableFile:
    """The model `billing`, without DuckDB: the parts are in order already, and polars copies them twice as fast."""
    bills = pl.scan_parquet([part.path for part in parts], glob=False, hive_partitioning=False)
    if len(replaced):
        bills = bills.filter(~pl.col("row_id").is_in(replaced.implode()))
    with writing(path := folder / f"{BILLING.name}.parquet") as file:
        bills.select(CLEANED[BILLING.name].column_names).sink_parquet(
            file, compression_level=1, row_group_size=_ROW_GROUP
        )
    rows = pl.scan_parquet(path, glob=False, hive_partitioning=False).select(pl.len()).collect().item()
    return TableFile(path, rows, sha256(path))
